// The cuts of one histogram. Cut 0 lies below all its bins, and each further one above a bin that has rows.
import { OPEN_BIN, OPEN_BOUND, OPEN_TOTALS, ROWS } from '../records';
import { add, addOptional, binBytes, get, set } from './bins';
import { reserveEach } from './stack';

let bins: usize;
let size: i32;
let tops: usize;
/** A byte for each bin: 1 if it may hold more than one value. */
let mixed: usize;
/** The two sides of each cut, as bins. */
let lefts: usize;
let rights: usize;
/** A bin for each cut, in which the criterion keeps what it has worked out. */
let notes: usize;
/** The number of the bin just below each cut. */
let binsBelow: usize;
export let lastCut: i32;

export function useHistogram(binsAt: usize, count: i32, topsAt: usize, mixedAt: usize): void {
  bins = binsAt;
  size = count;
  tops = topsAt;
  mixed = mixedAt;
  lefts = reserveEach(count + 1, binBytes);
  rights = reserveEach(count + 1, binBytes);
  notes = reserveEach(count + 1, binBytes);
  binsBelow = reserveEach(count + 1, 4);
}

export function leftOf(cut: i32): usize {
  return lefts + usize(cut) * binBytes;
}

export function rightOf(cut: i32): usize {
  return rights + usize(cut) * binBytes;
}

export function notesOf(cut: i32): usize {
  return notes + usize(cut) * binBytes;
}

function indexBelow(cut: i32): i32 {
  return load<i32>(binsBelow + (usize(cut) << 2));
}

export function binBelow(cut: i32): usize {
  return bins + usize(indexBelow(cut)) * binBytes;
}

export function topBelow(cut: i32): f64 {
  return get(tops, indexBelow(cut));
}

export function isMixedBelow(cut: i32): bool {
  return load<u8>(mixed + usize(indexBelow(cut))) !== 0;
}

/** Comes first. Every left side also gets the rows of the two bins, either of which may be 0. */
export function sumLefts(before: usize, missing: usize): void {
  addOptional(lefts, before, missing);
  let cut = 0;
  let left = lefts;
  for (let bin = 0, own = bins; bin < size; bin++, own += binBytes) {
    if (get(own, ROWS) === 0) continue;
    add(left + binBytes, left, own);
    left += binBytes;
    store<i32>(binsBelow + (usize(++cut) << 2), bin);
  }
  lastCut = cut;
}

export function sumRights(after: usize, missing: usize): void {
  addOptional(rightOf(lastCut), after, missing);
  for (let cut = lastCut; cut > 0; cut--) add(rightOf(cut - 1), rightOf(cut), binBelow(cut));
}

export function openBinBytes(): usize {
  return 8 * OPEN_TOTALS + 2 * binBytes;
}

export function openBinAt(list: usize, index: i32): usize {
  return list + 8 + usize(index) * openBinBytes();
}

/** Adds the bin below a cut to a list of open bins. The total after it means something only if right sides were summed. */
export function listOpenBin(list: usize, cut: i32, bound: f64): void {
  const open = openBinAt(list, i32(get(list, 0)));
  set(list, 0, get(list, 0) + 1);
  set(open, OPEN_BIN, indexBelow(cut));
  set(open, OPEN_BOUND, bound);
  addOptional(open + 8 * OPEN_TOTALS, leftOf(cut - 1), 0);
  addOptional(open + 8 * OPEN_TOTALS + binBytes, rightOf(cut), 0);
}
