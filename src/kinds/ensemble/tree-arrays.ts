// An ensemble laid out as the arrays that SQL walks.
import type { Ensemble, EnsembleTree } from '../../algorithms/ensemble/ensemble.js';
import { SET_BITS, type TreeArrays } from '../../engines/queries/ensembles.js';

/** One entry of the array that stands for a row. A continuous input has one for each side that its missing values take. */
export interface RowEntry {
  readonly input: number;
  readonly missingLeft: boolean;
  /** Of a nominal input: the place, from 1, of each value that some set holds. */
  readonly places: Map<number, number>;
}

export function layOut({ trees, base, leafWidth }: Ensemble): { arrays: TreeArrays; entries: RowEntry[] } {
  const { entries, entryOf } = rowEntries(trees);
  const setWords = entries.map(({ places }) => Math.floor(places.size / SET_BITS) + 1);
  const [left, entry, number, sets, values, levelEnds]: number[][] = [[], [], [], [], [], []];
  const setPool = pool(sets);
  const valuePool = pool(values);
  const roots = trees.toSorted((a, b) => a.output - b.output);
  for (let level = roots.map((tree) => ({ tree, node: 0 })); level.length > 0; ) {
    const end = left.length + level.length;
    const below: typeof level = [];
    for (const { tree, node } of level) {
      const child = tree.left[node];
      if (child === 0) {
        left.push(0);
        entry.push(0);
        number.push(
          leafWidth === 1
            ? tree.values[node]
            : valuePool(tree.values.subarray(node * leafWidth, (node + 1) * leafWidth)),
        );
        continue;
      }
      const at = entryOf(tree, node);
      const members = tree.sets.get(node);
      left.push(end + below.length + 1);
      entry.push(members ? -(at + 1) : at + 1);
      number.push(members ? setPool(bitsOf(members, entries[at], setWords[at])) : tree.threshold[node]);
      below.push({ tree, node: child }, { tree, node: child + 1 });
    }
    levelEnds.push(end);
    level = below;
  }
  const before = (output: number): number => roots.filter((tree) => tree.output < output).length;
  const sums = base.map((_, output) =>
    leafWidth > 1 ? ([1, roots.length] as const) : ([before(output) + 1, before(output + 1)] as const),
  );
  return { arrays: { left, entry, number, sets, setWords, values, sums, levelEnds }, entries };
}

function rowEntries(trees: readonly EnsembleTree[]): {
  entries: RowEntry[];
  entryOf(tree: EnsembleTree, node: number): number;
} {
  const entries: RowEntry[] = [];
  const known: number[] = [];
  const entryOf = ({ input, missingLeft }: EnsembleTree, node: number): number => {
    const key = 2 * input[node] + missingLeft[node];
    known[key] ??= entries.push({ input: input[node], missingLeft: missingLeft[node] === 1, places: new Map() }) - 1;
    return known[key];
  };
  for (const tree of trees) {
    for (let node = 0; node < tree.left.length; node++) {
      if (tree.left[node] === 0) continue;
      const { places } = entries[entryOf(tree, node)];
      for (const value of tree.sets.get(node) ?? []) if (!places.has(value)) places.set(value, places.size + 1);
    }
  }
  return { entries, entryOf };
}

function bitsOf(members: readonly number[], { places }: RowEntry, wordCount: number): Int32Array {
  const words = new Int32Array(wordCount);
  for (const value of members) {
    const place = places.get(value) as number;
    words[Math.floor(place / SET_BITS)] |= 1 << (place % SET_BITS);
  }
  return words;
}

/** Adds a run of numbers to `stored` unless it is there already, and gives where it starts, from 1. */
function pool(stored: number[]): (run: Int32Array | Float64Array) => number {
  const starts = new Map<string, number>();
  return (run) => {
    const key = run.join();
    if (!starts.has(key)) starts.set(key, stored.push(...run) - run.length + 1);
    return starts.get(key) as number;
  };
}
