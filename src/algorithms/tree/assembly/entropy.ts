// With f(x) = x ln x, a side of weight W whose classes weigh w costs f(W) - Σ f(w).
import { FIRST_CLASS, ROWS, TABULATED_LOGS } from '../records';
import { classWeight, get, heaviestClass, set, totals, width } from './bins';
import { log, log1p } from './host';
import { lowBitsOf } from './rounding';

/** The rounding error of a sum of terms x ln x, as a share of W (20 + |ln W|) for a node of weight W. */
const ENTROPY_ROUNDING = 1e-14;
/** Below this impurity the terms are far larger than their difference, and rounding would decide ties. */
const NEARLY_PURE = 0.01;

/** Logarithms would dominate the search, and unweighted rows only ever need those of whole numbers. */
let logTable: usize;
let impurity: f64;
let rounding: f64;
let cost: f64;
let heaviest: i32;

export function useLogTable(address: usize): void {
  logTable = address;
  for (let whole = 1; whole < TABULATED_LOGS; whole++) set(logTable, whole, f64(whole) * log(whole));
}

export function useEntropy(): f64 {
  const weight = classWeight(totals);
  rounding = ENTROPY_ROUNDING * weight * (20 + abs(log(weight)));
  heaviest = heaviestClass();
  cost = carefulCost(totals);
  impurity = cost / weight / Math.LN2;
  return impurity;
}

/** Keeps the split's terms as a bin for `entropyBound`: each class's two, and in the place of the rows those of the sides' weights. */
export function entropyImprovement(left: usize, right: usize, terms: usize): f64 {
  let leftWeight: f64 = 0;
  let rightWeight: f64 = 0;
  let classTerms: f64 = 0;
  for (let k = FIRST_CLASS; k < width; k++) {
    const own = xLogX(get(left, k)) + xLogX(get(right, k));
    leftWeight += get(left, k);
    rightWeight += get(right, k);
    classTerms += own;
    set(terms, k, own);
  }
  const weightTerms = xLogX(leftWeight) + xLogX(rightWeight);
  set(terms, ROWS, weightTerms);
  if (impurity < NEARLY_PURE) return cost === 0 ? 0 : 1 - (carefulCost(left) + carefulCost(right)) / cost;
  return 1 - (weightTerms - classTerms) / cost;
}

/**
 * Each class term is convex, so it lies under its chord; the weight terms lie under theirs but for the sag.
 * What is left is linear in how much of each class the bin gives, so each gives all or nothing.
 */
export function entropyBound(
  leftBefore: usize,
  leftAfter: usize,
  rightAfter: usize,
  termsBefore: usize,
  termsAfter: usize,
  improvementBefore: f64,
): f64 {
  const start = classWeight(leftBefore);
  const step = classWeight(leftAfter) - start;
  if (step <= 0) return improvementBefore + rounding / cost;
  const slope = (get(termsAfter, ROWS) - get(termsBefore, ROWS)) / step;
  let gain = rounding + sag(start, step) + sag(classWeight(rightAfter), step);
  for (let k = FIRST_CLASS; k < width; k++) {
    const own = get(leftAfter, k) - get(leftBefore, k);
    const excess = get(termsAfter, k) - get(termsBefore, k) - slope * own;
    // Half of a number and its size is the greater of it and 0, without a branch.
    if (own !== 0) gain += (excess + abs(excess)) / 2;
  }
  return improvementBefore + gain / cost;
}

/** The cost as Σ w ln(W / w), whose terms are all positive. */
function carefulCost(bin: usize): f64 {
  const main = get(bin, heaviest);
  let others: f64 = 0;
  for (let k = FIRST_CLASS; k < width; k++) if (k !== heaviest) others += get(bin, k);
  let sum = main > 0 ? main * log1p(others / main) : 0;
  for (let k = FIRST_CLASS; k < width; k++) {
    const own = get(bin, k);
    if (k !== heaviest && own > 0) sum += own * log((main + others) / own);
  }
  return sum;
}

function xLogX(x: f64): f64 {
  const whole = lowBitsOf(x) & (TABULATED_LOGS - 1);
  return f64(whole) === x ? get(logTable, whole) : x > 0 ? x * log(x) : 0;
}

/** How far x ln x can fall below its chord over a step of `step` that starts at `from`. */
function sag(from: f64, step: f64): f64 {
  return step < 2.9 * from ? step * (step / (8 * from)) : step / Math.E;
}
