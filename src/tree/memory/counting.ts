// The trainer's innermost loops. Each works out four addresses before it writes to any, which measures
// nearly twice as fast as one at a time.
import { FIRST_CLASS, REGRESSION_WIDTH, RESIDUAL, ROWS } from '../histogram.js';
import type { CodeMatrix } from './codes.js';

/** Some columns of the code matrix, and the bins to count rows into. */
export interface Block extends CodeMatrix {
  readonly rows: Int32Array;
  readonly targets: Float64Array;
  readonly first: number;
  /** The column after the last. */
  readonly limit: number;
  readonly bins: Float64Array;
}

/** Leaves the bins' row counts alone. */
export function countClasses(
  { rows, targets, codes, stride, firstBins, first, limit, bins }: Block,
  from: number,
  to: number,
  width: number,
): void {
  for (let i = from; i < to; i++) {
    const row = rows[i] * stride;
    const slot = FIRST_CLASS + (targets[i] | 0);
    let column = first;
    for (; column + 3 < limit; column += 4) {
      const a = (firstBins[column] + codes[row + column]) * width + slot;
      const b = (firstBins[column + 1] + codes[row + column + 1]) * width + slot;
      const c = (firstBins[column + 2] + codes[row + column + 2]) * width + slot;
      const d = (firstBins[column + 3] + codes[row + column + 3]) * width + slot;
      bins[a] += 1;
      bins[b] += 1;
      bins[c] += 1;
      bins[d] += 1;
    }
    for (; column < limit; column++) bins[(firstBins[column] + codes[row + column]) * width + slot] += 1;
  }
}

/** Leaves the bins' weights alone. */
export function countResiduals(
  { rows, targets, codes, stride, firstBins, first, limit, bins }: Block,
  from: number,
  to: number,
  centre: number,
): void {
  // Imported constants would be loaded and checked at every use.
  const width = REGRESSION_WIDTH | 0;
  const count = ROWS | 0;
  const sum = RESIDUAL | 0;
  for (let i = from; i < to; i++) {
    const row = rows[i] * stride;
    const residual = targets[i] - centre;
    let column = first;
    for (; column + 3 < limit; column += 4) {
      const a = (firstBins[column] + codes[row + column]) * width;
      const b = (firstBins[column + 1] + codes[row + column + 1]) * width;
      const c = (firstBins[column + 2] + codes[row + column + 2]) * width;
      const d = (firstBins[column + 3] + codes[row + column + 3]) * width;
      bins[a + count] += 1;
      bins[a + sum] += residual;
      bins[b + count] += 1;
      bins[b + sum] += residual;
      bins[c + count] += 1;
      bins[c + sum] += residual;
      bins[d + count] += 1;
      bins[d + sum] += residual;
    }
    for (; column < limit; column++) {
      const at = (firstBins[column] + codes[row + column]) * width;
      bins[at + count] += 1;
      bins[at + sum] += residual;
    }
  }
}
