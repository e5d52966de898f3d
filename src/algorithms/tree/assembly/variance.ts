// Moving a sum of residuals S into a left side of weight L removes S²/L + S²/R from the sum of squares.
// Residuals are deviations from the node's mean, so no offset of the target costs precision.
import { RESIDUAL, SQUARES, WEIGHT } from '../records';
import { get, totals } from './bins';

/** How far a sum over rows may be off, as a share of its size. */
export const SUM_ROUNDING = 1e-10;
/** How far a bin's squares may be off, as a share of the node's: they are a difference of differences. */
const SQUARES_ROUNDING = 1e-9;
/** The same for its weight, which is one difference. */
const WEIGHT_ROUNDING = 1e-12;

let weight: f64;
let squares: f64;
/** The true mean less the rounded one that residuals are measured from. */
let drift: f64;
let lowest: f64;
let highest: f64;
/** How far a sum of residuals may be off. */
let sumRounding: f64;

export function useVariance(centre: f64, sumOfSquares: f64, least: f64, greatest: f64): f64 {
  weight = get(totals, WEIGHT);
  squares = sumOfSquares;
  drift = get(totals, RESIDUAL) / weight;
  lowest = least - centre - drift;
  highest = greatest - centre - drift;
  sumRounding = SUM_ROUNDING * weight * sqrt(squares / weight);
  return squares / weight;
}

/** The same gain, as LR/W times the squared gap between the sides' means. */
export function varianceImprovement(left: usize, right: usize): f64 {
  const leftWeight = get(left, WEIGHT);
  const rightWeight = get(right, WEIGHT);
  if (!(leftWeight > 0 && rightWeight > 0 && squares > 0)) return 0;
  const gap = get(left, RESIDUAL) / leftWeight - get(right, RESIDUAL) / rightWeight;
  return (gap * gap * (leftWeight / weight) * rightWeight) / squares;
}

export function varianceBound(leftBefore: usize, leftAfter: usize, rightAfter: usize): f64 {
  const start = get(leftBefore, RESIDUAL) - drift * get(leftBefore, WEIGHT);
  const end = get(leftAfter, RESIDUAL) - drift * get(leftAfter, WEIGHT);
  const ownWeight = get(leftAfter, WEIGHT) - get(leftBefore, WEIGHT) + WEIGHT_ROUNDING * weight;
  const ownSquares = get(leftAfter, SQUARES) - get(leftBefore, SQUARES) + SQUARES_ROUNDING * squares;
  // Two caps on the sum of the positive residuals: that all rows sit at the node's two extremes, and Cauchy-Schwarz.
  const positive = min(
    (highest / (highest - lowest)) * (end - start - lowest * ownWeight),
    (end - start + ownWeight * (sqrt(ownSquares / ownWeight) + abs(drift))) / 2,
  );
  const sum = max(abs(start + positive), abs(end - positive)) + sumRounding;
  const mean = max(highest, -lowest);
  return (sideBound(sum, get(leftBefore, WEIGHT), mean) + sideBound(sum, get(rightAfter, WEIGHT), mean)) / squares;
}

/** The most that a side adds to a sum of squares, given caps on its sum of residuals and on their mean. */
export function sideBound(largestSum: f64, leastWeight: f64, largestMean: f64): f64 {
  return largestSum * (largestSum < largestMean * leastWeight ? largestSum / leastWeight : largestMean);
}
