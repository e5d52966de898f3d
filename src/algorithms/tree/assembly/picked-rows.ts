// Makes fine histograms of some of a node's rows, from their values in one input.

import {
  FIRST_CLASS,
  PICKED_OUTCOME,
  PICKED_VALUE,
  PICKED_WEIGHT,
  PICKED_WIDTH,
  RESIDUAL,
  ROWS,
  SQUARES,
  VARIANCE,
  WEIGHT,
} from '../records';
import { binBytes, get, set } from './bins';
import { centre, measure } from './criterion';
import { lowBitsOf } from './rounding';
import { clear } from './stack';

export const ROW_BYTES: usize = 8 * PICKED_WIDTH;

export function rowAt(rows: usize, index: i32): usize {
  return rows + usize(index) * ROW_BYTES;
}

export function copyRow(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  store<f64>(to, load<f64>(from, 16), 16);
}

export function addRow(bin: usize, row: usize): void {
  const weight = get(row, PICKED_WEIGHT);
  set(bin, ROWS, get(bin, ROWS) + 1);
  if (measure === VARIANCE) {
    const residual = get(row, PICKED_OUTCOME) - centre;
    set(bin, WEIGHT, get(bin, WEIGHT) + weight);
    set(bin, RESIDUAL, get(bin, RESIDUAL) + weight * residual);
    set(bin, SQUARES, get(bin, SQUARES) + weight * residual * residual);
  } else {
    const figure = FIRST_CLASS + lowBitsOf(get(row, PICKED_OUTCOME));
    set(bin, figure, get(bin, figure) + weight);
  }
}

/** For rows whose values are the numbers of their bins. */
export function binByNumber(rows: usize, count: i32, bins: usize, size: i32): void {
  clear(bins, usize(size) * binBytes);
  for (let row = rows; row < rowAt(rows, count); row += ROW_BYTES)
    addRow(bins + usize(lowBitsOf(get(row, PICKED_VALUE))) * binBytes, row);
}

/** For a few rows only, since it sorts by insertion. `held` has room for one. Gives the number of bins. */
export function binEachValue(rows: usize, count: i32, bins: usize, tops: usize, mixed: usize, held: usize): i32 {
  const end = rowAt(rows, count);
  for (let row = rows + ROW_BYTES; row < end; row += ROW_BYTES) {
    copyRow(held, row);
    const value = get(held, PICKED_VALUE);
    let place = row;
    for (; place > rows && get(place - ROW_BYTES, PICKED_VALUE) > value; place -= ROW_BYTES)
      copyRow(place, place - ROW_BYTES);
    copyRow(place, held);
  }
  clear(bins, usize(count) * binBytes);
  clear(mixed, count);
  let last = -1;
  for (let row = rows; row < end; row += ROW_BYTES) {
    if (last < 0 || get(row, PICKED_VALUE) !== get(tops, last)) set(tops, ++last, get(row, PICKED_VALUE));
    addRow(bins + usize(last) * binBytes, row);
  }
  return last + 1;
}

/** Keeps the greatest of some values, and the least with its sign changed. */
function widened(extremes: v128, row: usize): v128 {
  return f64x2.pmax(extremes, f64x2.mul(v128.load64_splat(row, 8 * PICKED_VALUE), f64x2(1, -1)));
}

/**
 * The least and the greatest value land in different bins, so binning again always gets somewhere.
 * `extremes` has room for a vector for each bin.
 */
export function binEvenly(
  rows: usize,
  count: i32,
  bins: usize,
  size: i32,
  tops: usize,
  mixed: usize,
  extremes: usize,
  binOfRow: usize,
): void {
  const end = rowAt(rows, count);
  const none = f64x2.splat(f64.NEGATIVE_INFINITY);
  let ofAll = none;
  for (let row = rows; row < end; row += ROW_BYTES) ofAll = widened(ofAll, row);
  const high = f64x2.extract_lane(ofAll, 0);
  const low = -f64x2.extract_lane(ofAll, 1);
  // Neither the widest ranges nor the inverses of the narrowest may overflow.
  const scale = high - low > 1e300 ? 0.5 : high > low && high - low < 1e-290 ? 1e200 : 1.0;
  const origin = low * scale;
  const binsPerUnit = high > low ? f64(size - 1) / (high * scale - origin) : 0;
  clear(bins, usize(size) * binBytes);
  for (let bin: usize = 0; bin < usize(size); bin++) v128.store(extremes + (bin << 4), none);
  for (let row = rows, at = binOfRow; row < end; row += ROW_BYTES)
    store<u8>(at++, lowBitsOf((get(row, PICKED_VALUE) * scale - origin) * binsPerUnit));
  for (let row = rows, at = binOfRow; row < end; row += ROW_BYTES) {
    const bin = usize(load<u8>(at++));
    v128.store(extremes + (bin << 4), widened(v128.load(extremes + (bin << 4)), row));
    addRow(bins + bin * binBytes, row);
  }
  for (let bin = 0; bin < size; bin++) {
    set(tops, bin, get(extremes, 2 * bin));
    store<u8>(mixed + usize(bin), -get(extremes, 2 * bin + 1) < get(tops, bin));
  }
}
