// Indexing a constant array copies it for every row, so each look-up is a `transform`, with one for each level.
import { type EnsembleSql, SET_BITS, type TreeArrays } from '../queries/ensembles.js';
import { array, integers } from './literals.js';
import { placeAmong } from './walk.js';

const list = (items: readonly string[]): string => `[${items.join(', ')}]`;

const withArray = (items: string, body: (name: string) => string, name = '_items'): string =>
  `arrayMap(${name} -> ${body(name)}, [${items}])[1]`;

const highest = (name: string): string => `arrayReduce('max', ${name})`;

const numbersFrom = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);

const lookUp = (key: string, keys: readonly number[], values: string, otherwise: string): string =>
  keys.length > 0 ? `transform(${key}, ${integers(keys)}, ${values}, ${otherwise})` : otherwise;

/** Of the nodes, what a column of the trees has for each. */
const cellsOf = (column: readonly number[], nodes: readonly number[]): number[] =>
  nodes.map((node) => column[node - 1]);

/** A row that is already at a leaf gets the bound NaN, and stays where it is. */
function nextNode(trees: TreeArrays, forks: readonly number[]): string {
  const { left, entry, number } = trees;
  const bounded = forks.filter((node) => entry[node - 1] > 0);
  const withSet = forks.filter((node) => entry[node - 1] < 0);
  const tested = `_row[${lookUp('_node', bounded, integers(cellsOf(entry, bounded)), '1')}]`;
  const terms = [
    `toInt64(${lookUp('_node', forks, integers(cellsOf(left, forks)), '_node')})`,
    ...(bounded.length > 0
      ? [`(${tested} > ${lookUp('_node', bounded, array(cellsOf(number, bounded)), 'nan')})`]
      : []),
    ...(withSet.length > 0 ? [isOutsideSet(trees, withSet)] : []),
  ];
  return terms.join(' + ');
}

/** 1 at one of these forks if its set lacks the row's place. Any other node reads the word 0, which has every bit. */
function isOutsideSet({ entry, number, sets, setWords }: TreeArrays, forks: readonly number[]): string {
  const entries = cellsOf(entry, forks).map(Math.abs);
  const starts = cellsOf(number, forks);
  // The row's last entry is 0.
  const place = `toInt64(_row[${lookUp('_node', forks, integers(entries), '-1')}])`;
  const words = [...new Set(starts.flatMap((start, at) => numbersFrom(start, start + setWords[entries[at] - 1] - 1)))];
  const at = `toInt64(${lookUp('_node', forks, integers(starts), '0')}) + intDiv(${place}, ${SET_BITS})`;
  const word = lookUp(at, words, integers(cellsOf(sets, words)), String(2 ** SET_BITS - 1));
  return `1 - bitAnd(bitShiftRight(toInt64(${word}), ${place} % ${SET_BITS}), 1)`;
}

function leafSums(trees: TreeArrays, row: string): string {
  const { left, number, values, sums, levelEnds } = trees;
  let reached = `arrayMap(_root -> toInt64(_root + 1), range(${levelEnds[0]} + ignore(_row)))`;
  for (let level = 1; level < levelEnds.length; level++) {
    const forks = numbersFrom((levelEnds[level - 2] ?? 0) + 1, levelEnds[level - 1]).filter(
      (node) => left[node - 1] > 0,
    );
    reached = `arrayMap(_node -> ${nextNode(trees, forks)}, ${reached})`;
  }
  const leaves = numbersFrom(1, left.length).filter((node) => left[node - 1] === 0);
  const valuesAt = (nodes: string, valueAt: (leaf: number) => number): string => {
    const adding = leaves.filter((leaf) => valueAt(leaf) !== 0);
    return `arrayMap(_node -> toFloat64(${lookUp('_node', adding, array(adding.map(valueAt)), '0e0')}), ${nodes})`;
  };
  if (values.length > 0) {
    const totals = (nodes: string): string =>
      list(sums.map((_, at) => `arraySum(${valuesAt(nodes, (leaf) => values[number[leaf - 1] - 1 + at])})`));
    return withArray(
      withArray(row, () => reached, '_row'),
      totals,
    );
  }
  const reachedValues = withArray(row, () => valuesAt(reached, (leaf) => number[leaf - 1]), '_row');
  return withArray(reachedValues, (name) =>
    list(
      sums.map(([first, last]) =>
        last < first ? '0e0' : `arraySum(arraySlice(${name}, ${first}, ${last - first + 1}))`,
      ),
    ),
  );
}

export const clickHouseEnsembles: EnsembleSql = {
  mostNodes: 500_000,
  mostExpressionBytes: 250_000,
  array: (items) => list(items.map((item) => `assumeNotNull(${item})`)),
  withArray,
  highest,
  placeOfHighest: (name) => `indexOf(${name}, ${highest(name)})`,
  // The server's own exp has only some ten digits right.
  exp: (sql) => `pow(e(), ${sql})`,
  placeAmong: (operand, values) => `toFloat64(if(isNull(${operand.sql}), 0, ${placeAmong(operand, values)}))`,
  leafSums,
};
