import type { Criterion } from './criterion.js';
import { FIRST_CLASS } from './histogram.js';

/** With f(x) = x ln x, a side of weight W whose classes weigh w costs f(W) - Σ f(w). */
export function entropy(totals: Float64Array): Criterion {
  return new Entropy(totals);
}

/** The rounding error of a sum of terms x ln x, for each unit of weight. */
const ROUNDING = 1e-13;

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
  return step < 2.9 * from ? (step * step) / (8 * from) : step / Math.E;
}

class Entropy implements Criterion {
  readonly impurity: number;
  private readonly weight: number;
  private readonly cost: number;
  private readonly heaviest: number;

  constructor(private readonly totals: Float64Array) {
    let weight = 0;
    let heaviest = FIRST_CLASS;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      weight += totals[k];
      if (totals[k] > totals[heaviest]) heaviest = k;
    }
    this.weight = weight;
    this.heaviest = heaviest;
    this.cost = this.carefulCost((k) => totals[k]);
    this.impurity = this.cost / weight / Math.LN2;
  }

  improvement(sides: Float64Array, left: number): number {
    const { totals } = this;
    // In a nearly pure node the terms below are far larger than their difference, and rounding would decide ties.
    if (this.impurity < 0.01) return this.carefulImprovement(sides, left);
    let leftWeight = 0;
    let classTerms = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      leftWeight += sides[left + k];
      classTerms += xLogX(sides[left + k]) + xLogX(totals[k] - sides[left + k]);
    }
    return 1 - (xLogX(leftWeight) + xLogX(this.weight - leftWeight) - classTerms) / this.cost;
  }

  /**
   * Each class term is convex, so it lies under its chord; the weight terms lie under theirs but for the sag.
   * What is left is linear in how much of each class the bin gives, so each gives all or nothing.
   */
  bound(sides: Float64Array, before: number, after: number, improvementBefore: number): number {
    const { totals, weight } = this;
    let start = 0;
    let end = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      start += sides[before + k];
      end += sides[after + k];
    }
    const step = end - start;
    if (step <= 0) return improvementBefore + (ROUNDING * weight) / this.cost;
    const slope = (xLogX(end) + xLogX(weight - end) - xLogX(start) - xLogX(weight - start)) / step;
    let gain = ROUNDING * weight + sag(start, step) + sag(weight - end, step);
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      if (sides[after + k] === sides[before + k]) continue;
      const rise =
        xLogX(sides[after + k]) +
        xLogX(totals[k] - sides[after + k]) -
        xLogX(sides[before + k]) -
        xLogX(totals[k] - sides[before + k]);
      gain += Math.max(0, rise - slope * (sides[after + k] - sides[before + k]));
    }
    return improvementBefore + gain / this.cost;
  }

  private carefulImprovement(sides: Float64Array, left: number): number {
    if (this.cost === 0) return 0;
    return (
      1 -
      (this.carefulCost((k) => sides[left + k]) + this.carefulCost((k) => this.totals[k] - sides[left + k])) / this.cost
    );
  }

  /** The cost as Σ w ln(W / w), whose terms are all positive. */
  private carefulCost(weightOf: (k: number) => number): number {
    const main = Math.max(0, weightOf(this.heaviest));
    let others = 0;
    for (let k = FIRST_CLASS; k < this.totals.length; k++) if (k !== this.heaviest) others += Math.max(0, weightOf(k));
    let cost = main > 0 ? main * Math.log1p(others / main) : 0;
    for (let k = FIRST_CLASS; k < this.totals.length; k++) {
      const own = weightOf(k);
      if (k !== this.heaviest && own > 0) cost += own * Math.log((main + others) / own);
    }
    return cost;
  }
}
