// With f(x) = x ln x, a side of weight W whose classes weigh w costs f(W) - Σ f(w).
import { FIRST_CLASS, TABULATED_LOGS } from '../records';
import { classWeight, get, heaviestClass, set, totals, width } from './bins';
import { log, log1p } from './host';
import { lowBitsOf } from './rounding';

/** The rounding error of a sum of terms x ln x, as a share of W (20 + |ln W|) for a node of weight W. */
const ENTROPY_ROUNDING = 1e-14;
/** Below this impurity the terms are far larger than their difference, and rounding would decide ties. */
const NEARLY_PURE = 0.01;

/** Logarithms would dominate the search, and unweighted rows only ever need those of whole numbers. 0 until known. */
let logTable: usize;
let impurity: f64;
let rounding: f64;
let cost: f64;
let heaviest: i32;

export function useLogTable(address: usize): void {
  logTable = address;
}

export function useEntropy(): f64 {
  const weight = classWeight(totals);
  rounding = ENTROPY_ROUNDING * weight * (20 + abs(log(weight)));
  heaviest = heaviestClass();
  cost = carefulCost(totals);
  impurity = cost / weight / Math.LN2;
  return impurity;
}

export function entropyImprovement(left: usize, right: usize): f64 {
  if (impurity < NEARLY_PURE) return cost === 0 ? 0 : 1 - (carefulCost(left) + carefulCost(right)) / cost;
  let leftWeight: f64 = 0;
  let rightWeight: f64 = 0;
  let classTerms: f64 = 0;
  for (let k = FIRST_CLASS; k < width; k++) {
    leftWeight += get(left, k);
    rightWeight += get(right, k);
    classTerms += xLogX(get(left, k)) + xLogX(get(right, k));
  }
  return 1 - (xLogX(leftWeight) + xLogX(rightWeight) - classTerms) / cost;
}

/**
 * Each class term is convex, so it lies under its chord; the weight terms lie under theirs but for the sag.
 * What is left is linear in how much of each class the bin gives, so each gives all or nothing.
 */
export function entropyBound(
  leftBefore: usize,
  rightBefore: usize,
  leftAfter: usize,
  rightAfter: usize,
  improvementBefore: f64,
): f64 {
  const start = classWeight(leftBefore);
  const end = classWeight(leftAfter);
  const rest = classWeight(rightAfter);
  const step = end - start;
  if (step <= 0) return improvementBefore + rounding / cost;
  const slope = (xLogX(end) + xLogX(rest) - xLogX(start) - xLogX(classWeight(rightBefore))) / step;
  let gain = rounding + sag(start, step) + sag(rest, step);
  for (let k = FIRST_CLASS; k < width; k++) {
    const own = get(leftAfter, k) - get(leftBefore, k);
    if (own === 0) continue;
    const rise =
      xLogX(get(leftAfter, k)) + xLogX(get(rightAfter, k)) - xLogX(get(leftBefore, k)) - xLogX(get(rightBefore, k));
    gain += max(0, rise - slope * own);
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
  const known = get(logTable, whole);
  return f64(whole) === x && known !== 0 ? known : computeXLogX(x, whole);
}

function computeXLogX(x: f64, whole: i32): f64 {
  const product = x > 0 && x !== 1 ? x * log(x) : 0;
  if (f64(whole) === x) set(logTable, whole, product);
  return product;
}

/** How far x ln x can fall below its chord over a step of `step` that starts at `from`. */
function sag(from: f64, step: f64): f64 {
  return step < 2.9 * from ? step * (step / (8 * from)) : step / Math.E;
}
