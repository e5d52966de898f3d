import { roomForBins, sparseHistogram } from '../../../algorithms/tree/levels/siblings.js';
import type { SparseHistogram } from '../../../algorithms/tree/levels/source.js';
import { FIRST_CLASS, REGRESSION_WIDTH, RESIDUAL, ROWS, SQUARES, WEIGHT } from '../../../algorithms/tree/records.js';
import { unstableRows } from '../../../engines/scan.js';
import type { TargetTotals } from './rows-in-nodes.js';

/** An answer's rows, each for one bin of one histogram and, unless the target is a number, one class. */
export interface HistogramRows extends TargetTotals {
  /** Which histogram a row belongs to. The rows of one are adjacent. */
  readonly owners: ArrayLike<number>;
  /** Orders a histogram's bins. It is NaN for the missing values. */
  readonly keys: ArrayLike<number>;
  readonly classes: ArrayLike<number>;
  readonly lows: ArrayLike<number>;
  readonly highs: ArrayLike<number>;
}

/** Each owner with its histogram. An answer must account for exactly the rows that earlier ones did, given in `sizes`. */
export function* histogramsFrom(
  groups: HistogramRows,
  sizes: readonly number[],
): Generator<[owner: number, histogram: SparseHistogram]> {
  const order = new Int32Array(groups.length);
  let start = 0;
  for (const [owner, size] of sizes.entries()) {
    const end = endOf(groups, start, owner, size);
    yield [owner, assemble(groups, start, end, order)];
    start = end;
  }
  if (start < groups.length) throw unstableRows();
}

function endOf({ length, owners, counts }: HistogramRows, start: number, owner: number, size: number): number {
  let [end, rows] = [start, 0];
  for (; end < length && owners[end] === owner; end++) rows += counts[end];
  if (rows !== size) throw unstableRows();
  return end;
}

/** `order` is room for the indexes of the rows. */
function assemble(groups: HistogramRows, start: number, end: number, order: Int32Array): SparseHistogram {
  const { classCount, keys } = groups;
  const width = classCount === undefined ? REGRESSION_WIDTH : FIRST_CLASS + classCount;
  let missing: Float64Array | undefined;
  let present = 0;
  let ascending = true;
  for (let row = start; row < end; row++) {
    if (Number.isNaN(keys[row])) {
      missing ??= new Float64Array(width);
      add(groups, row, missing, 0);
    } else {
      if (present > 0 && keys[row] < keys[order[present - 1]]) ascending = false;
      order[present++] = row;
    }
  }
  // An engine sorts labels in its own way.
  if (!ascending) order.subarray(0, present).sort((a, b) => keys[a] - keys[b]);
  let size = Math.min(1, present);
  for (let at = 1; at < present; at++) if (keys[order[at]] !== keys[order[at - 1]]) size++;
  const { bins, lows, tops } = roomForBins(size, width);
  lows.fill(Number.POSITIVE_INFINITY);
  tops.fill(Number.NEGATIVE_INFINITY);
  for (let at = 0, bin = 0; at < present; at++) {
    const row = order[at];
    if (at > 0 && keys[row] !== keys[order[at - 1]]) bin++;
    add(groups, row, bins, bin * width);
    lows[bin] = Math.min(lows[bin], groups.lows[row]);
    tops[bin] = Math.max(tops[bin], groups.highs[row]);
  }
  return sparseHistogram(bins, lows, tops, missing);
}

function add(
  { counts, weights, residuals, squares, classes }: HistogramRows,
  row: number,
  bins: Float64Array,
  at: number,
): void {
  bins[at + ROWS] += counts[row];
  bins[at + (residuals ? WEIGHT : FIRST_CLASS + classes[row])] += weights[row];
  if (residuals) bins[at + RESIDUAL] += residuals[row];
  if (squares) bins[at + SQUARES] += squares[row];
}
