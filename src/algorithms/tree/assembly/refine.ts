// Bins picked rows ever more finely, until no bin is left that could hide the best split.
import { MOST_SORTED, OPEN_BIN, OPEN_BOUND, OPEN_TOTALS, PICKED_VALUE, ROWS } from '../records';
import { binBytes, get, set } from './bins';
import { openBinAt } from './cut-table';
import { leastBound, useMissing } from './node';
import { addRow, binEachValue, binEvenly, copyRow, ROW_BYTES, rowAt } from './picked-rows';
import { scan } from './scan';
import { clear, release, reserveEach } from './stack';

/** A row's bin must fit a byte. */
const MOST_BINS = 256;
const ROWS_PER_BIN = 6;

/**
 * Copies picked rows, and gives each the next of `values`. Those that lack one go into a bin instead, which stays on the
 * stack. Gives the number of copies.
 */
export function copyWithValues(originals: usize, values: usize, count: i32, copies: usize): i32 {
  const bin = reserveEach(1, binBytes);
  clear(bin, binBytes);
  let copy = copies;
  for (let row = originals, end = rowAt(originals, count); row < end; row += ROW_BYTES, values += 8) {
    const value = load<f64>(values);
    if (value - value !== 0) {
      addRow(bin, row);
      continue;
    }
    copyRow(copy, row);
    set(copy, PICKED_VALUE, value);
    copy += ROW_BYTES;
  }
  useMissing(get(bin, ROWS) > 0 ? bin : 0);
  return i32((copy - copies) / ROW_BYTES);
}

/** The rows are those of an open bin, or all that have a value if it is 0. They are overwritten. */
export function refine(rows: usize, count: i32, open: usize): void {
  const before = open ? open + 8 * OPEN_TOTALS : 0;
  const after = open ? before + binBytes : 0;
  const size = count <= MOST_SORTED ? count : min(MOST_BINS, count / ROWS_PER_BIN);
  const bins = reserveEach(size, binBytes);
  const tops = reserveEach(size, 8);
  const mixed = reserveEach(size, 1);
  if (count <= MOST_SORTED) {
    scan(bins, binEachValue(rows, count, bins, tops, mixed, reserveEach(1, ROW_BYTES)), tops, mixed, before, after);
  } else {
    const binOfRow = reserveEach(count, 1);
    binEvenly(rows, count, bins, size, tops, mixed, reserveEach(size, 16), binOfRow);
    const list = scan(bins, size, tops, mixed, before, after);
    if (get(list, 0) > 0) {
      keepOpenRows(rows, count, binOfRow, bins, size, list);
      refineEach(rows, bins, list);
    }
  }
  release(bins);
}

function refineEach(rows: usize, bins: usize, list: usize): void {
  for (let at = 0; at < i32(get(list, 0)); at++) {
    const open = openBinAt(list, at);
    const count = rowsIn(open, bins);
    if (get(open, OPEN_BOUND) >= leastBound) refine(rows, count, open);
    rows = rowAt(rows, count);
  }
}

/** Brings the rows of the open bins to the front, in the order of the list. */
function keepOpenRows(rows: usize, count: i32, binOfRow: usize, bins: usize, size: i32, list: usize): void {
  const places = reserveEach(size, 4);
  const spare = reserveEach(count, ROW_BYTES);
  clear(places, usize(size) << 2);
  let end = spare;
  for (let at = 0; at < i32(get(list, 0)); at++) {
    const open = openBinAt(list, at);
    store<usize>(places + (usize(get(open, OPEN_BIN)) << 2), end);
    end = rowAt(end, rowsIn(open, bins));
  }
  for (let at = 0; at < count; at++) {
    const slot = places + (usize(load<u8>(binOfRow + usize(at))) << 2);
    const place = load<usize>(slot);
    if (!place) continue;
    copyRow(place, rowAt(rows, at));
    store<usize>(slot, place + ROW_BYTES);
  }
  for (let row = spare; row < end; row += ROW_BYTES, rows += ROW_BYTES) copyRow(rows, row);
  release(places);
}

function rowsIn(open: usize, bins: usize): i32 {
  return i32(get(bins + usize(get(open, OPEN_BIN)) * binBytes, ROWS));
}
