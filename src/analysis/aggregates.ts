import { batches } from '../base/collections.js';
import type { Engine } from '../engines/engine.js';

/** Keeps a select list within what every engine takes. */
const ITEMS_PER_QUERY = 100;

/** Computes the same few aggregates for each item, in as few scans as may be. NULL comes back as 0. */
export async function aggregateEach<Item>(
  engine: Engine,
  from: string,
  items: readonly Item[],
  aggregatesOf: (item: Item) => string[],
): Promise<number[][]> {
  const results: number[][] = [];
  for (const batch of batches(items.map(aggregatesOf), ITEMS_PER_QUERY)) {
    const [cells] = await engine.query(`SELECT ${batch.flat().join(', ')} FROM ${from}`);
    for (const { length } of batch) results.push(cells.splice(0, length).map(Number));
  }
  return results;
}

/** A figure that is undefined, or too large for a double, is NULL. */
export function figure(value = Number.NaN): number | null {
  return Number.isFinite(value) ? value : null;
}
