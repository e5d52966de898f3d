// Scores the splits of one node. A split is given by its two sides, as bins. Neither is taken from the node's totals
// here, since a light side would be lost in their rounding.
import { ENTROPY, GINI } from '../records';
import { useTotals } from './bins';
import { entropyBound, entropyImprovement, useEntropy } from './entropy';
import { giniBound, giniImprovement, useGini } from './gini';
import { useVariance, varianceBound, varianceImprovement } from './variance';

export let measure: i32;
/** What a regression's residuals are measured from. */
export let centre: f64;

/** Gives the node's impurity. The last four describe the target of a regression. */
export function useNode(
  itsMeasure: i32,
  totals: usize,
  width: i32,
  itsCentre: f64,
  squares: f64,
  least: f64,
  greatest: f64,
): f64 {
  measure = itsMeasure;
  centre = itsCentre;
  useTotals(totals, width);
  if (measure === ENTROPY) return useEntropy();
  return measure === GINI ? useGini() : useVariance(centre, squares, least, greatest);
}

/** The share of the node's impurity that the split removes. `notes` has room for a bin, which `bound` reads. */
export function improvement(left: usize, right: usize, notes: usize): f64 {
  if (measure === ENTROPY) return entropyImprovement(left, right, notes);
  return measure === GINI ? giniImprovement(left, right) : varianceImprovement(left, right);
}

/** No less than the improvement of any split that lies between two cuts, whatever the order of the rows between them. */
export function bound(
  leftBefore: usize,
  leftAfter: usize,
  rightAfter: usize,
  notesBefore: usize,
  notesAfter: usize,
  improvementBefore: f64,
): f64 {
  if (measure === ENTROPY)
    return entropyBound(leftBefore, leftAfter, rightAfter, notesBefore, notesAfter, improvementBefore);
  return measure === GINI
    ? giniBound(leftBefore, leftAfter, rightAfter)
    : varianceBound(leftBefore, leftAfter, rightAfter);
}
