// Adds a stretch of rows to the histogram of one input. `places` gives, for each code, the index of its bin's first figure.
import { FIRST_CLASS, ROWS } from '../records';

let rowCount: usize;
/** 32 bits for each row. 0 for a regression. */
let classes: usize;
/** 0 if all rows weigh 1. */
let weights: usize;
/** For a regression, each row as a bin. */
let rowBins: usize;

export function useClasses(count: i32, classesAt: usize, weightsAt: usize): void {
  rowCount = count;
  classes = classesAt;
  weights = weightsAt;
}

/** `room` takes four doubles for each row. */
export function useAmounts(count: i32, amounts: usize, weightsAt: usize, centre: f64, room: usize): void {
  rowCount = count;
  classes = 0;
  rowBins = room;
  for (let row: usize = 0; row < rowCount; row++, room += 32) {
    const weight = weightsAt ? load<f64>(weightsAt + (row << 3)) : 1;
    const residual = load<f64>(amounts + (row << 3)) - centre;
    v128.store(room, f64x2(1, weight));
    v128.store(room, f64x2(weight * residual, weight * residual * residual), 16);
  }
}

/** Codes have 2 or 4 bytes. Unweighted classes are counted in integers, which `finishCounts` turns into figures. */
export function countCodes(codes: usize, codeBytes: i32, places: usize, bins: usize): void {
  if (codeBytes === 2) countAs<u16>(codes, places, bins);
  else countAs<u32>(codes, places, bins);
}

function countAs<Code>(codes: usize, places: usize, bins: usize): void {
  const end = codes + rowCount * sizeof<Code>();
  if (!classes) countAmounts<Code>(codes, end, places, bins);
  else if (weights) countWeightedClasses<Code>(codes, end, places, bins);
  else countClasses<Code>(codes, end, places, bins + 8 * FIRST_CLASS);
}

function placeOf<Code>(code: usize, places: usize): usize {
  return load<u32>(places + (usize(load<Code>(code)) << 2));
}

function countClasses<Code>(code: usize, end: usize, places: usize, firstClasses: usize): void {
  const step = sizeof<Code>();
  let rank = classes;
  for (; code + 3 * step < end; code += 4 * step, rank += 16) {
    const a = firstClasses + ((placeOf<Code>(code, places) + load<u32>(rank)) << 3);
    const b = firstClasses + ((placeOf<Code>(code + step, places) + load<u32>(rank, 4)) << 3);
    const c = firstClasses + ((placeOf<Code>(code + 2 * step, places) + load<u32>(rank, 8)) << 3);
    const d = firstClasses + ((placeOf<Code>(code + 3 * step, places) + load<u32>(rank, 12)) << 3);
    increment(a);
    increment(b);
    increment(c);
    increment(d);
  }
  for (; code < end; code += step, rank += 4)
    increment(firstClasses + ((placeOf<Code>(code, places) + load<u32>(rank)) << 3));
}

function increment(cell: usize): void {
  store<i32>(cell, load<i32>(cell) + 1);
}

function countWeightedClasses<Code>(code: usize, end: usize, places: usize, bins: usize): void {
  for (let rank = classes, weight = weights; code < end; code += sizeof<Code>(), rank += 4, weight += 8) {
    const bin = bins + (placeOf<Code>(code, places) << 3);
    const cell = bin + ((FIRST_CLASS + load<u32>(rank)) << 3);
    store<f64>(bin, load<f64>(bin, 8 * ROWS) + 1, 8 * ROWS);
    store<f64>(cell, load<f64>(cell) + load<f64>(weight));
  }
}

function countAmounts<Code>(code: usize, end: usize, places: usize, bins: usize): void {
  for (let row = rowBins; code < end; code += sizeof<Code>(), row += 32) {
    const bin = bins + (placeOf<Code>(code, places) << 3);
    v128.store(bin, f64x2.add(v128.load(bin), v128.load(row)));
    v128.store(bin, f64x2.add(v128.load(bin, 16), v128.load(row, 16)), 16);
  }
}

/** Call it once all stretches are counted. */
export function finishCounts(bins: usize, figures: i32, width: i32): void {
  if (!classes || weights) return;
  const bytes = usize(width) << 3;
  for (let bin = bins; bin < bins + (usize(figures) << 3); bin += bytes) {
    let rows = 0;
    for (let cell = bin + 8 * FIRST_CLASS; cell < bin + bytes; cell += 8) {
      rows += load<i32>(cell);
      store<f64>(cell, load<i32>(cell));
    }
    store<f64>(bin, rows, 8 * ROWS);
  }
}
