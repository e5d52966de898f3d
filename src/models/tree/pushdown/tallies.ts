import { FIRST_CLASS, REGRESSION_WIDTH, RESIDUAL, ROWS, WEIGHT } from '../../../tree/histogram.js';
import type { Tally } from '../../../tree/levels/source.js';

type Column = ArrayLike<number>;

/** An answer's rows, each for one bin of one tally and, unless the target is a number, one class. */
export interface Groups {
  readonly length: number;
  /** Which tally a row belongs to. The rows of one are adjacent. */
  ownerAt(row: number): number;
  /** Orders a tally's bins. It is NaN for the missing values. */
  binAt(row: number): number;
  lowAt(row: number): number;
  highAt(row: number): number;
  readonly counts: Column;
  readonly weights: Column;
  /** Class indexes, or sums of residuals. */
  readonly targets: Column;
  /** Absent for regression. */
  readonly classCount?: number;
}

/** Each tally with its owner and its number of rows, missing ones included. */
export function* talliesOf(groups: Groups): Generator<{ owner: number; rows: number; tally: Tally }> {
  for (let start = 0, end = 0; start < groups.length; start = end) {
    const owner = groups.ownerAt(start);
    let rows = 0;
    for (; end < groups.length && groups.ownerAt(end) === owner; end++) rows += groups.counts[end];
    yield { owner, rows, tally: tallyOf(groups, start, end) };
  }
}

function tallyOf(groups: Groups, start: number, end: number): Tally {
  const { binAt, classCount } = groups;
  const width = classCount === undefined ? REGRESSION_WIDTH : FIRST_CLASS + classCount;
  const present: number[] = [];
  let missing: Float64Array | undefined;
  for (let row = start; row < end; row++) {
    if (Number.isNaN(binAt(row))) {
      missing ??= new Float64Array(width);
      add(groups, row, missing, 0);
    } else present.push(row);
  }
  // Engines sort labels in their own way. Numbers arrive in order, which costs a merge sort one pass.
  present.sort((a, b) => binAt(a) - binAt(b));
  const opensBin = (at: number): boolean => at === 0 || binAt(present[at]) !== binAt(present[at - 1]);
  const size = present.reduce((count, _, at) => count + Number(opensBin(at)), 0);
  const bins = new Float64Array(size * width);
  const lows = new Float64Array(size).fill(Number.POSITIVE_INFINITY);
  const tops = new Float64Array(size).fill(Number.NEGATIVE_INFINITY);
  let bin = -1;
  for (const [at, row] of present.entries()) {
    if (opensBin(at)) bin++;
    add(groups, row, bins, bin * width);
    lows[bin] = Math.min(lows[bin], groups.lowAt(row));
    tops[bin] = Math.max(tops[bin], groups.highAt(row));
  }
  return { size, bins, lows, tops, mixed: Uint8Array.from(lows, (low, at) => Number(low < tops[at])), missing };
}

function add({ counts, weights, targets, classCount }: Groups, row: number, bins: Float64Array, at: number): void {
  bins[at + ROWS] += counts[row];
  if (classCount === undefined) {
    bins[at + WEIGHT] += weights[row];
    bins[at + RESIDUAL] += targets[row];
  } else bins[at + FIRST_CLASS + targets[row]] += weights[row];
}
