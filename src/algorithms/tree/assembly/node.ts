// The search that is under way: its rules, the input that it has come to, and the bar that candidates must clear.
import { offer } from './host';

export let minLeaf: f64;
/** Whether right sides are added up. Otherwise they are taken from the totals, where a light one would be lost. */
export let sumsRights: bool;
export let leastBound: f64;

export function useSearch(itsMinLeaf: f64, itSumsRights: bool, itsLeastBound: f64): void {
  minLeaf = itsMinLeaf;
  sumsRights = itSumsRights;
  leastBound = itsLeastBound;
}

let input: i32;
export let isNominal: bool;
export let columnWeight: f64;
/** The rows that lack the input, as a bin, or 0 if there are none. */
export let missing: usize;

export function useInput(index: i32, nominal: bool, weight: f64, missingBin: usize): void {
  input = index;
  isNominal = nominal;
  columnWeight = weight;
  missing = missingBin;
}

export function useMissing(bin: usize): void {
  missing = bin;
}

/** `share` is of the node's impurity. */
export function propose(at: f64, missingSide: i32, share: f64): void {
  if (columnWeight * share >= leastBound) leastBound = offer(input, at, missingSide, columnWeight * share);
}
