import { FIRST_CLASS, REGRESSION_WIDTH, RESIDUAL, ROWS, SQUARES, WEIGHT } from '../../../algorithms/tree/histogram.js';
import { sparseHistogram } from '../../../algorithms/tree/levels/siblings.js';
import type { SparseHistogram } from '../../../algorithms/tree/levels/source.js';
import { unstableRows } from '../../../engines/scan.js';
import type { TargetTotals } from './rows-in-nodes.js';

/** An answer's rows, each for one bin of one histogram and, unless the target is a number, one class. */
export interface HistogramRows extends TargetTotals {
  /** Which histogram a row belongs to. The rows of one are adjacent. */
  ownerAt(row: number): number;
  /** Orders a histogram's bins. It is NaN for the missing values. */
  binAt(row: number): number;
  classAt(row: number): number;
  lowAt(row: number): number;
  highAt(row: number): number;
}

/** Each owner with its histogram. An answer must account for exactly the rows that earlier ones did, given in `sizes`. */
export function* histogramsFrom(
  groups: HistogramRows,
  sizes: readonly number[],
): Generator<[owner: number, histogram: SparseHistogram]> {
  let end = 0;
  for (const [owner, size] of sizes.entries()) {
    const start = end;
    let rows = 0;
    for (; end < groups.length && groups.ownerAt(end) === owner; end++) rows += groups.counts[end];
    if (rows !== size) throw unstableRows();
    yield [owner, assemble(groups, start, end)];
  }
  if (end < groups.length) throw unstableRows();
}

function assemble(groups: HistogramRows, start: number, end: number): SparseHistogram {
  const { classCount } = groups;
  const width = classCount === undefined ? REGRESSION_WIDTH : FIRST_CLASS + classCount;
  const keys: number[] = [];
  const present: number[] = [];
  let missing: Float64Array | undefined;
  for (let row = start; row < end; row++) {
    keys.push(groups.binAt(row));
    if (Number.isNaN(keys[row - start])) {
      missing ??= new Float64Array(width);
      add(groups, row, missing, 0);
    } else present.push(row - start);
  }
  // The rows arrive in a few ascending runs, which a merge sort is quick with.
  present.sort((a, b) => keys[a] - keys[b]);
  const opensBin = (at: number): boolean => at === 0 || keys[present[at]] !== keys[present[at - 1]];
  const size = present.reduce((count, _, at) => count + Number(opensBin(at)), 0);
  const bins = new Float64Array(size * width);
  const lows = new Float64Array(size).fill(Number.POSITIVE_INFINITY);
  const tops = new Float64Array(size).fill(Number.NEGATIVE_INFINITY);
  for (let at = 0, bin = -1; at < present.length; at++) {
    const row = start + present[at];
    if (opensBin(at)) bin++;
    add(groups, row, bins, bin * width);
    lows[bin] = Math.min(lows[bin], groups.lowAt(row));
    tops[bin] = Math.max(tops[bin], groups.highAt(row));
  }
  return sparseHistogram(bins, lows, tops, missing);
}

function add(
  { counts, weights, residuals, squares, classAt }: HistogramRows,
  row: number,
  bins: Float64Array,
  at: number,
): void {
  bins[at + ROWS] += counts[row];
  bins[at + (residuals ? WEIGHT : FIRST_CLASS + classAt(row))] += weights[row];
  if (residuals) bins[at + RESIDUAL] += residuals[row];
  if (squares) bins[at + SQUARES] += squares[row];
}
