import { TIE } from '../../base/floats.js';
import { classWeight, FIRST_CLASS, heaviestClass, RESIDUAL, SQUARES, type TargetStats, WEIGHT } from './histogram.js';

export type ImpurityMeasure = 'entropy' | 'gini' | 'variance';

/**
 * Scores the splits of one node. A split is given by its two sides: bins that start at one index of `lefts` and `rights`.
 * Neither is taken from the node's totals here, since a light side would be lost in their rounding.
 */
export interface Criterion {
  readonly impurity: number;
  /** The share of the node's impurity that the split removes. */
  improvement(lefts: Float64Array, rights: Float64Array, at: number): number;
  /**
   * No less than the improvement of any split whose left side holds `before` and some of the rows that
   * `after` adds to it. `improvementBefore` is that of `before` alone.
   */
  bound(lefts: Float64Array, rights: Float64Array, before: number, after: number, improvementBefore: number): number;
}

/** The most that a side adds to a sum of squares, given caps on its sum of residuals and on their mean. */
function sideBound(largestSum: number, leastWeight: number, largestMean: number): number {
  return largestSum * (largestSum < largestMean * leastWeight ? largestSum / leastWeight : largestMean);
}

/** The Gini index is the summed variance of the class indicators, so it is scored and bounded like variance. */
export function gini(totals: Float64Array): Criterion {
  return new Gini(totals);
}

class Gini implements Criterion {
  readonly impurity: number;
  private readonly weight: number;
  /** In a nearly pure node its share rounds to 1, so what concerns it is worked out from the other classes. */
  private readonly heaviest: number;

  constructor(private readonly totals: Float64Array) {
    this.weight = classWeight(totals, 0, totals.length);
    this.heaviest = heaviestClass(totals);
    let impurity = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      if (k === this.heaviest) continue;
      impurity += (totals[k] / this.weight) * ((this.weight - totals[k] + totals[this.heaviest]) / this.weight);
    }
    this.impurity = impurity;
  }

  improvement(lefts: Float64Array, rights: Float64Array, at: number): number {
    const { totals, weight, heaviest } = this;
    const left = classWeight(lefts, at, totals.length);
    const right = classWeight(rights, at, totals.length);
    if (!(left > 0 && right > 0 && this.impurity > 0)) return 0;
    const perLeft = 1 / left;
    const perRight = 1 / right;
    let gaps = 0;
    let squares = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      if (k === heaviest) continue;
      const gap = lefts[at + k] * perLeft - rights[at + k] * perRight;
      gaps += gap;
      squares += gap * gap;
    }
    return ((squares + gaps * gaps) * (left / weight) * (right / weight)) / this.impurity;
  }

  bound(lefts: Float64Array, rights: Float64Array, before: number, after: number): number {
    const { totals, weight } = this;
    const start = classWeight(lefts, before, totals.length);
    const end = classWeight(lefts, after, totals.length);
    const rest = classWeight(rights, after, totals.length);
    let gain = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      // A class's surplus on the left is extreme when the bin gives that class alone, or all but that class.
      const share = totals[k] / weight;
      const own = lefts[after + k] - lefts[before + k];
      const surplus =
        TIE * totals[k] +
        Math.max(Math.abs(lefts[after + k] - share * (start + own)), Math.abs(lefts[before + k] - share * (end - own)));
      gain += sideBound(surplus, start, 1) + sideBound(surplus, rest, 1);
    }
    return gain / (weight * this.impurity);
  }
}

/** With f(x) = x ln x, a side of weight W whose classes weigh w costs f(W) - Σ f(w). */
export function entropy(totals: Float64Array): Criterion {
  return new Entropy(totals);
}

/** The rounding error of a sum of terms x ln x, as a share of W (20 + |ln W|) for a node of weight W. */
const ENTROPY_ROUNDING = 1e-14;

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
    this.rounding = ENTROPY_ROUNDING * weight * (20 + Math.abs(Math.log(weight)));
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

/** How far a bin's squares may be off, as a share of the node's: they are a difference of differences. */
const SQUARES_ROUNDING = 1e-9;
/** The same for its weight, which is one difference. */
const WEIGHT_ROUNDING = 1e-12;

/**
 * Moving a sum of residuals S into a left side of weight L removes S²/L + S²/R from the sum of squares.
 * Residuals are deviations from the node's mean, so no offset of the target costs precision.
 */
export function variance(totals: Float64Array, targetStats: TargetStats): Criterion {
  return new Variance(totals[WEIGHT], totals[RESIDUAL] / totals[WEIGHT], targetStats);
}

class Variance implements Criterion {
  readonly impurity: number;
  private readonly squares: number;
  private readonly lowest: number;
  private readonly highest: number;
  /** How far a sum of residuals may be off. */
  private readonly sumRounding: number;

  /** `drift` is the true mean less the rounded one that residuals are measured from. */
  constructor(
    private readonly weight: number,
    private readonly drift: number,
    { centre, squares, min, max }: TargetStats,
  ) {
    this.impurity = squares / weight;
    this.squares = squares;
    this.lowest = min - centre - drift;
    this.highest = max - centre - drift;
    this.sumRounding = TIE * weight * Math.sqrt(this.impurity);
  }

  /** The same gain, as LR/W times the squared gap between the sides' means. */
  improvement(lefts: Float64Array, rights: Float64Array, at: number): number {
    const left = lefts[at + WEIGHT];
    const right = rights[at + WEIGHT];
    if (!(left > 0 && right > 0 && this.squares > 0)) return 0;
    const gap = lefts[at + RESIDUAL] / left - rights[at + RESIDUAL] / right;
    return (gap * gap * (left / this.weight) * right) / this.squares;
  }

  bound(lefts: Float64Array, rights: Float64Array, before: number, after: number): number {
    const { lowest, highest, drift } = this;
    const start = lefts[before + RESIDUAL] - drift * lefts[before + WEIGHT];
    const end = lefts[after + RESIDUAL] - drift * lefts[after + WEIGHT];
    const weight = lefts[after + WEIGHT] - lefts[before + WEIGHT] + WEIGHT_ROUNDING * this.weight;
    const squares = lefts[after + SQUARES] - lefts[before + SQUARES] + SQUARES_ROUNDING * this.squares;
    // Two caps on the sum of the positive residuals: that all rows sit at the node's two extremes, and Cauchy-Schwarz.
    const positive = Math.min(
      (highest / (highest - lowest)) * (end - start - lowest * weight),
      (end - start + weight * (Math.sqrt(squares / weight) + Math.abs(drift))) / 2,
    );
    const sum = Math.max(Math.abs(start + positive), Math.abs(end - positive)) + this.sumRounding;
    const mean = Math.max(highest, -lowest);
    return (sideBound(sum, lefts[before + WEIGHT], mean) + sideBound(sum, rights[after + WEIGHT], mean)) / this.squares;
  }
}
