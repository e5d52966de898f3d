// Searches the splits of a nominal input, which send one value or a set of them left.
import { MISSING_LEFT, MISSING_RIGHT, NONE_MISSING, ROWS } from '../records';
import { add, addOptional, binBytes, get, subtract, totals } from './bins';
import { improvement } from './criterion';
import {
  binBelow,
  isMixedBelow,
  lastCut,
  leftOf,
  listOpenBin,
  rightOf,
  sumLefts,
  sumRights,
  topBelow,
} from './cut-table';
import { minLeaf, missing, propose, sumsRights } from './node';
import { release, reserveEach } from './stack';

/** Nominal values have no order that could bound them, so every bin with several is listed as open. */
export function scanValues(before: usize, after: usize, list: usize): void {
  const rest = reserveEach(1, binBytes);
  sumLefts(before, 0);
  if (sumsRights) sumRights(after, 0);
  for (let cut = 1; cut <= lastCut; cut++) {
    if (isMixedBelow(cut)) {
      listOpenBin(list, cut, f64.POSITIVE_INFINITY);
      continue;
    }
    if (sumsRights) add(rest, leftOf(cut - 1), rightOf(cut));
    else {
      subtract(rest, totals, binBelow(cut));
      if (missing) subtract(rest, rest, missing);
    }
    offerValues(topBelow(cut), binBelow(cut), rest);
  }
}

/** Offers to send one bin left and the other right, with the missing values on either side. */
export function offerValues(at: f64, chosen: usize, rest: usize): void {
  const notes = reserveEach(2, binBytes);
  const withMissing = notes + binBytes;
  addOptional(withMissing, rest, missing);
  offerSides(at, missing ? MISSING_RIGHT : NONE_MISSING, chosen, withMissing, notes);
  if (missing) {
    addOptional(withMissing, chosen, missing);
    offerSides(at, MISSING_LEFT, withMissing, rest, notes);
  }
  release(notes);
}

function offerSides(at: f64, missingSide: i32, left: usize, right: usize, notes: usize): void {
  if (get(left, ROWS) >= minLeaf && get(right, ROWS) >= minLeaf)
    propose(at, missingSide, improvement(left, right, notes));
}
