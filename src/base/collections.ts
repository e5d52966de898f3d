export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function* batches<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

export type Floats = Float32Array | Float64Array;

interface TypedArrayClass<Array> {
  new (buffer: SharedArrayBuffer): Array;
  readonly BYTES_PER_ELEMENT: number;
}

/** A typed array that worker threads can use without a copy. */
export function sharedArray<Array>(type: TypedArrayClass<Array>, length: number): Array {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

/** A multiple of 32, so that a stretch's bits fill whole words. */
export const STRETCH = 4096;

/**
 * Visits a long range a stretch at a time. V8 compiles a loop that runs for long while it runs, makes slower code of
 * it, and drops that code at the loop's end. A function that is called often is compiled once and for all.
 */
export function inStretches(start: number, end: number, visit: (from: number, to: number) => void): void {
  for (let from = start; from < end; from += STRETCH) visit(from, Math.min(end, from + STRETCH));
}
