import type { Criterion } from './criterion.js';
import { classWeight, FIRST_CLASS, heaviestClass } from './histogram.js';

/** With f(x) = x ln x, a side of weight W whose classes weigh w costs f(W) - Σ f(w). */
export function entropy(totals: Float64Array): Criterion {
  return new Entropy(totals);
}

/** The rounding error of a sum of terms x ln x, as a share of W (20 + |ln W|) for a node of weight W. */
const ROUNDING = 1e-14;

/** Logarithms would dominate the search, and unweighted rows only ever need those of whole numbers. */
const KNOWN = new Float64Array(2 ** 16).fill(-1);

function xLogX(x: number): number {
  const whole = x & 0xffff;
  if (whole === x && KNOWN[whole] >= 0) return KNOWN[whole];
  const product = x > 0 ? x * Math.log(x) : 0;
  if (whole === x) KNOWN[whole] = product;
  return product;
}

/** How far x ln x can fall below its chord over a step of `step` that starts at `from`. */
function sag(from: number, step: number): number {
  return step < 2.9 * from ? step * (step / (8 * from)) : step / Math.E;
}

class Entropy implements Criterion {
  readonly impurity: number;
  private readonly rounding: number;
  private readonly cost: number;
  private readonly heaviest: number;

  constructor(private readonly totals: Float64Array) {
    const weight = classWeight(totals, 0, totals.length);
    this.rounding = ROUNDING * weight * (20 + Math.abs(Math.log(weight)));
    this.heaviest = heaviestClass(totals);
    this.cost = this.carefulCost(totals, 0);
    this.impurity = this.cost / weight / Math.LN2;
  }

  improvement(lefts: Float64Array, rights: Float64Array, at: number): number {
    const { totals, cost } = this;
    // In a nearly pure node the terms below are far larger than their difference, and rounding would decide ties.
    if (this.impurity < 0.01)
      return cost === 0 ? 0 : 1 - (this.carefulCost(lefts, at) + this.carefulCost(rights, at)) / cost;
    let left = 0;
    let right = 0;
    let classTerms = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      left += lefts[at + k];
      right += rights[at + k];
      classTerms += xLogX(lefts[at + k]) + xLogX(rights[at + k]);
    }
    return 1 - (xLogX(left) + xLogX(right) - classTerms) / cost;
  }

  /**
   * Each class term is convex, so it lies under its chord; the weight terms lie under theirs but for the sag.
   * What is left is linear in how much of each class the bin gives, so each gives all or nothing.
   */
  bound(lefts: Float64Array, rights: Float64Array, before: number, after: number, improvementBefore: number): number {
    const width = this.totals.length;
    let start = 0;
    let end = 0;
    let restBefore = 0;
    let rest = 0;
    for (let k = FIRST_CLASS; k < width; k++) {
      start += lefts[before + k];
      end += lefts[after + k];
      restBefore += rights[before + k];
      rest += rights[after + k];
    }
    const step = end - start;
    if (step <= 0) return improvementBefore + this.rounding / this.cost;
    const slope = (xLogX(end) + xLogX(rest) - xLogX(start) - xLogX(restBefore)) / step;
    let gain = this.rounding + sag(start, step) + sag(rest, step);
    for (let k = FIRST_CLASS; k < width; k++) {
      if (lefts[after + k] === lefts[before + k]) continue;
      const rise =
        xLogX(lefts[after + k]) + xLogX(rights[after + k]) - xLogX(lefts[before + k]) - xLogX(rights[before + k]);
      gain += Math.max(0, rise - slope * (lefts[after + k] - lefts[before + k]));
    }
    return improvementBefore + gain / this.cost;
  }

  /** The cost as Σ w ln(W / w), whose terms are all positive. */
  private carefulCost(bins: Float64Array, at: number): number {
    const main = bins[at + this.heaviest];
    let others = 0;
    for (let k = FIRST_CLASS; k < this.totals.length; k++) if (k !== this.heaviest) others += bins[at + k];
    let cost = main > 0 ? main * Math.log1p(others / main) : 0;
    for (let k = FIRST_CLASS; k < this.totals.length; k++) {
      const own = bins[at + k];
      if (k !== this.heaviest && own > 0) cost += own * Math.log((main + others) / own);
    }
    return cost;
  }
}
