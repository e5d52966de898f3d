// Searches the cuts of a continuous input by branch and bound, so most are ruled out in runs and never scored.
import { MISSING_LEFT, MISSING_RIGHT, NONE_MISSING, ROWS } from '../records';
import { get, set, subtract, totals } from './bins';
import { bound, improvement } from './criterion';
import {
  isMixedBelow,
  lastCut,
  leftOf,
  listOpenBin,
  notesOf,
  rightOf,
  sumLefts,
  sumRights,
  topBelow,
} from './cut-table';
import { columnWeight, leastBound, minLeaf, missing, propose, sumsRights } from './node';
import { reserveEach } from './stack';

/** A run of bins that may hold the best cut is looked at in this many parts. */
const PARTS = 4;

let improvements: usize;
/** For the bin just below each cut: its bound if it is an open bin, and otherwise -1. */
let bounds: usize;
let missingSide: i32;
let mostLeft: f64;

/** Offers the cuts that could win, and lists the bins inside which one could, the most promising first. */
export function scanCuts(before: usize, after: usize, list: usize): void {
  sumLefts(before, missing);
  if (lastCut === 0) return;
  improvements = reserveEach(lastCut + 1, 8);
  bounds = reserveEach(lastCut + 1, 8);
  for (let cut = 0; cut <= lastCut; cut++) set(bounds, cut, -1);
  mostLeft = get(totals, ROWS) - minLeaf;
  scanSide(missing ? MISSING_LEFT : NONE_MISSING, after, 0);
  if (missing) {
    sumLefts(before, 0);
    scanSide(MISSING_RIGHT, after, missing);
    // Open bins want both their outer totals without the missing values.
    if (sumsRights) sumRights(after, 0);
  }
  listOpenBins(list);
}

function scanSide(side: i32, after: usize, missingRight: usize): void {
  missingSide = side;
  if (sumsRights) sumRights(after, missingRight);
  measure(0);
  score(lastCut);
  explore(0, lastCut);
}

/** Looks between two cuts that have been scored. */
function explore(first: i32, last: i32): void {
  const rowsBefore = get(leftOf(first), ROWS);
  const rowsAfter = get(leftOf(last), ROWS);
  if (rowsAfter - rowsBefore < 2 || rowsAfter <= minLeaf || rowsBefore >= mostLeft) return;
  const isOneBin = last - first === 1;
  if (isOneBin && !isMixedBelow(last)) return;
  const share = bound(
    leftOf(first),
    leftOf(last),
    rightOf(last),
    notesOf(first),
    notesOf(last),
    get(improvements, first),
  );
  // No split removes more than all the impurity, which also stands in for a bound that rounding has made NaN.
  const weighted = columnWeight * (share < 1 ? max(share, 0) : 1);
  if (weighted < leastBound) return;
  if (isOneBin) {
    if (weighted > get(bounds, last)) set(bounds, last, weighted);
    return;
  }
  const step = (last - first + PARTS - 1) / PARTS;
  for (let cut = first + step; cut < last; cut += step) score(cut);
  for (let cut = first; cut < last; cut += step) explore(cut, min(last, cut + step));
}

function measure(cut: i32): f64 {
  if (!sumsRights) subtract(rightOf(cut), totals, leftOf(cut));
  const share = improvement(leftOf(cut), rightOf(cut), notesOf(cut));
  set(improvements, cut, share);
  return share;
}

function score(cut: i32): void {
  const share = measure(cut);
  const rows = get(leftOf(cut), ROWS);
  if (rows >= minLeaf && rows <= mostLeft) propose(topBelow(cut), missingSide, share);
}

function listOpenBins(list: usize): void {
  const least = max(0, leastBound);
  let best = 0;
  for (let cut = 1; cut <= lastCut; cut++)
    if (get(bounds, cut) >= least && get(bounds, cut) > get(bounds, best)) best = cut;
  if (best === 0) return;
  listOpenBin(list, best, get(bounds, best));
  for (let cut = 1; cut <= lastCut; cut++)
    if (get(bounds, cut) >= least && cut !== best) listOpenBin(list, cut, get(bounds, cut));
}
