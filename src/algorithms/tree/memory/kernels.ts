// The trainer's innermost loops. V8 checks an array's type and fetches its address anew on every round of a loop, so
// a round takes four rows, which measures two to three times as fast as one. Loops that differ only in their type of
// array are kept apart, since one that meets several types is slower for all.
import { FIRST_CLASS, RESIDUAL, ROWS, SQUARES, WEIGHT } from '../histogram.js';
import type { Codes } from './codes.js';

/** Leaves the bins' row counts alone. */
export function countClasses(
  codes: Codes,
  classes: Int32Array,
  from: number,
  to: number,
  binOffsets: Int32Array,
  bins: Float64Array,
): void {
  let i = from;
  for (; (to - i) % 4 > 0; i++) bins[binOffsets[codes[i]] + FIRST_CLASS + classes[i]] += 1;
  for (; i < to; i += 4) {
    const a = binOffsets[codes[i]] + FIRST_CLASS + classes[i];
    const b = binOffsets[codes[i + 1]] + FIRST_CLASS + classes[i + 1];
    const c = binOffsets[codes[i + 2]] + FIRST_CLASS + classes[i + 2];
    const d = binOffsets[codes[i + 3]] + FIRST_CLASS + classes[i + 3];
    bins[a] += 1;
    bins[b] += 1;
    bins[c] += 1;
    bins[d] += 1;
  }
}

export function countWeightedClasses(
  codes: Codes,
  classes: Int32Array,
  weights: Float64Array,
  from: number,
  to: number,
  binOffsets: Int32Array,
  bins: Float64Array,
): void {
  let i = from;
  for (; (to - i) % 4 > 0; i++) addWeightedClass(bins, binOffsets[codes[i]], classes[i], weights[i]);
  for (; i < to; i += 4) {
    const a = binOffsets[codes[i]];
    const b = binOffsets[codes[i + 1]];
    const c = binOffsets[codes[i + 2]];
    const d = binOffsets[codes[i + 3]];
    addWeightedClass(bins, a, classes[i], weights[i]);
    addWeightedClass(bins, b, classes[i + 1], weights[i + 1]);
    addWeightedClass(bins, c, classes[i + 2], weights[i + 2]);
    addWeightedClass(bins, d, classes[i + 3], weights[i + 3]);
  }
}

function addWeightedClass(bins: Float64Array, at: number, rank: number, weight: number): void {
  bins[at + ROWS] += 1;
  bins[at + FIRST_CLASS + rank] += weight;
}

/** Leaves the bins' weights alone. */
export function countResiduals(
  codes: Codes,
  amounts: Float64Array,
  from: number,
  to: number,
  binOffsets: Int32Array,
  bins: Float64Array,
  centre: number,
): void {
  let i = from;
  for (; (to - i) % 4 > 0; i++) addResidual(bins, binOffsets[codes[i]], amounts[i] - centre);
  for (; i < to; i += 4) {
    const a = binOffsets[codes[i]];
    const b = binOffsets[codes[i + 1]];
    const c = binOffsets[codes[i + 2]];
    const d = binOffsets[codes[i + 3]];
    addResidual(bins, a, amounts[i] - centre);
    addResidual(bins, b, amounts[i + 1] - centre);
    addResidual(bins, c, amounts[i + 2] - centre);
    addResidual(bins, d, amounts[i + 3] - centre);
  }
}

function addResidual(bins: Float64Array, at: number, residual: number): void {
  bins[at + ROWS] += 1;
  bins[at + RESIDUAL] += residual;
  bins[at + SQUARES] += residual * residual;
}

export function countWeightedResiduals(
  codes: Codes,
  amounts: Float64Array,
  weights: Float64Array,
  from: number,
  to: number,
  binOffsets: Int32Array,
  bins: Float64Array,
  centre: number,
): void {
  let i = from;
  for (; (to - i) % 4 > 0; i++) addWeightedResidual(bins, binOffsets[codes[i]], amounts[i] - centre, weights[i]);
  for (; i < to; i += 4) {
    const a = binOffsets[codes[i]];
    const b = binOffsets[codes[i + 1]];
    const c = binOffsets[codes[i + 2]];
    const d = binOffsets[codes[i + 3]];
    addWeightedResidual(bins, a, amounts[i] - centre, weights[i]);
    addWeightedResidual(bins, b, amounts[i + 1] - centre, weights[i + 1]);
    addWeightedResidual(bins, c, amounts[i + 2] - centre, weights[i + 2]);
    addWeightedResidual(bins, d, amounts[i + 3] - centre, weights[i + 3]);
  }
}

function addWeightedResidual(bins: Float64Array, at: number, residual: number, weight: number): void {
  bins[at + ROWS] += 1;
  bins[at + WEIGHT] += weight;
  bins[at + RESIDUAL] += weight * residual;
  bins[at + SQUARES] += weight * residual * residual;
}

/** Writes a bit for each position, from the word `first` on: that of its code in `left`. */
export function markWords(
  codes: Codes,
  from: number,
  to: number,
  left: Uint8Array,
  bits: Int32Array,
  first: number,
): void {
  for (let start = from, at = first; start < to; start += 32, at++) {
    let word = 0;
    let i = Math.min(to, start + 32) - 1;
    for (; i >= start + 3; i -= 4) {
      word =
        (word << 4) |
        (left[codes[i]] << 3) |
        (left[codes[i - 1]] << 2) |
        (left[codes[i - 2]] << 1) |
        left[codes[i - 3]];
    }
    for (; i >= start; i--) word = (word << 1) | left[codes[i]];
    bits[at] = word;
  }
}

/** The first position whose code lies from `low` to `high`, or else `to`. */
export function nextInRange(codes: Codes, from: number, to: number, low: number, high: number): number {
  let i = from;
  while (
    i + 3 < to &&
    (outside(codes[i], low, high) &
      outside(codes[i + 1], low, high) &
      outside(codes[i + 2], low, high) &
      outside(codes[i + 3], low, high)) <
      0
  )
    i += 4;
  while (i < to && outside(codes[i], low, high) < 0) i++;
  return i;
}

/** Negative if so. Either end alone would be a test that cannot be predicted. */
function outside(code: number, low: number, high: number): number {
  return (code - low) | (high - code);
}

/** Lists each position whose code has a group above 0, at `next` of that group. */
export function pick(
  codes: Codes,
  from: number,
  to: number,
  groupOfCode: Int32Array,
  next: Int32Array,
  positions: Int32Array,
): void {
  let i = from;
  for (; (to - i) % 4 > 0; i++) addToGroup(i, groupOfCode[codes[i]], next, positions);
  for (; i < to; i += 4) {
    const a = groupOfCode[codes[i]];
    const b = groupOfCode[codes[i + 1]];
    const c = groupOfCode[codes[i + 2]];
    const d = groupOfCode[codes[i + 3]];
    addToGroup(i, a, next, positions);
    addToGroup(i + 1, b, next, positions);
    addToGroup(i + 2, c, next, positions);
    addToGroup(i + 3, d, next, positions);
  }
}

function addToGroup(position: number, group: number, next: Int32Array, positions: Int32Array): void {
  if (group > 0) positions[next[group]++] = position;
}

export function swapCodes(column: Codes, these: Int32Array, those: Int32Array, count: number): void {
  let i = 0;
  for (; (count - i) % 4 > 0; i++) swapCode(column, these[i], those[i]);
  for (; i < count; i += 4) {
    swapCode(column, these[i], those[i]);
    swapCode(column, these[i + 1], those[i + 1]);
    swapCode(column, these[i + 2], those[i + 2]);
    swapCode(column, these[i + 3], those[i + 3]);
  }
}

function swapCode(column: Codes, a: number, b: number): void {
  const held = column[a];
  column[a] = column[b];
  column[b] = held;
}

export function swapIntegers(column: Int32Array, these: Int32Array, those: Int32Array, count: number): void {
  for (let i = 0; i < count; i++) {
    const a = these[i];
    const b = those[i];
    const held = column[a];
    column[a] = column[b];
    column[b] = held;
  }
}

export function swapDoubles(column: Float64Array, these: Int32Array, those: Int32Array, count: number): void {
  for (let i = 0; i < count; i++) {
    const a = these[i];
    const b = those[i];
    const held = column[a];
    column[a] = column[b];
    column[b] = held;
  }
}
