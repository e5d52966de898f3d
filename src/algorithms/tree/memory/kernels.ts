// The trainer's innermost loops. V8 checks an array's type and fetches its address anew on every round of a loop, so
// a round takes four rows, which measures two to three times as fast as one. Loops that differ only in their type of
// array are kept apart, since one that meets several types is slower for all.
import type { Codes } from './codes.js';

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
