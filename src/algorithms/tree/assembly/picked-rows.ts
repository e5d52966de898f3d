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

/** The least and the greatest value land in different bins, so binning again always gets somewhere. */
export function binEvenly(
  rows: usize,
  count: i32,
  bins: usize,
  size: i32,
  tops: usize,
  mixed: usize,
  lows: usize,
  binOfRow: usize,
): void {
  const end = rowAt(rows, count);
  let least = v128.load64_splat(rows);
  let greatest = least;
  for (let row = rows; row < end; row += ROW_BYTES) {
    least = f64x2.pmin(least, v128.load64_splat(row));
    greatest = f64x2.pmax(greatest, v128.load64_splat(row));
  }
  const low = f64x2.extract_lane(least, 0);
  const high = f64x2.extract_lane(greatest, 0);
  // Halves keep the widest ranges from overflowing, but would lose the last bit of the narrowest.
  const scale = high - low <= f64.MAX_VALUE ? 1.0 : 0.5;
  const range = high > low ? high * scale - low * scale : 1.0;
  clear(bins, usize(size) * binBytes);
  for (let bin = 0; bin < size; bin++) {
    set(tops, bin, low);
    set(lows, bin, high);
  }
  for (let row = rows; row < end; row += ROW_BYTES) {
    const value = get(row, PICKED_VALUE);
    const bin = usize(lowBitsOf(((value * scale - low * scale) / range) * f64(size - 1)));
    store<u8>(binOfRow++, bin);
    addRow(bins + bin * binBytes, row);
    v128.store64_lane(tops + (bin << 3), f64x2.pmax(v128.load64_zero(tops + (bin << 3)), f64x2.splat(value)), 0);
    v128.store64_lane(lows + (bin << 3), f64x2.pmin(v128.load64_zero(lows + (bin << 3)), f64x2.splat(value)), 0);
  }
  for (let bin = 0; bin < size; bin++) store<u8>(mixed + usize(bin), get(lows, bin) < get(tops, bin));
}
