// The Gini index is the summed variance of the class indicators, so it is scored and bounded like variance.
import { FIRST_CLASS } from '../records';
import { classWeight, get, heaviestClass, totals, width } from './bins';
import { SUM_ROUNDING, sideBound } from './variance';

let weight: f64;
let impurity: f64;
/** In a nearly pure node its share rounds to 1, so what concerns it is worked out from the other classes. */
let heaviest: i32;

export function useGini(): f64 {
  weight = classWeight(totals);
  heaviest = heaviestClass();
  impurity = 0;
  for (let k = FIRST_CLASS; k < width; k++) {
    if (k !== heaviest)
      impurity += (get(totals, k) / weight) * ((weight - get(totals, k) + get(totals, heaviest)) / weight);
  }
  return impurity;
}

export function giniImprovement(left: usize, right: usize): f64 {
  const leftWeight = classWeight(left);
  const rightWeight = classWeight(right);
  if (!(leftWeight > 0 && rightWeight > 0 && impurity > 0)) return 0;
  const perLeft = 1 / leftWeight;
  const perRight = 1 / rightWeight;
  let gaps: f64 = 0;
  let squares: f64 = 0;
  for (let k = FIRST_CLASS; k < width; k++) {
    if (k === heaviest) continue;
    const gap = get(left, k) * perLeft - get(right, k) * perRight;
    gaps += gap;
    squares += gap * gap;
  }
  return ((squares + gaps * gaps) * (leftWeight / weight) * (rightWeight / weight)) / impurity;
}

export function giniBound(leftBefore: usize, leftAfter: usize, rightAfter: usize): f64 {
  const start = classWeight(leftBefore);
  const end = classWeight(leftAfter);
  const rest = classWeight(rightAfter);
  let gain: f64 = 0;
  for (let k = FIRST_CLASS; k < width; k++) {
    // A class's surplus on the left is extreme when the bin gives that class alone, or all but that class.
    const share = get(totals, k) / weight;
    const own = get(leftAfter, k) - get(leftBefore, k);
    const surplus =
      SUM_ROUNDING * get(totals, k) +
      max(abs(get(leftAfter, k) - share * (start + own)), abs(get(leftBefore, k) - share * (end - own)));
    gain += sideBound(surplus, start, 1) + sideBound(surplus, rest, 1);
  }
  return gain / (weight * impurity);
}
