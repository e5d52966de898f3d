import { TIE } from '../../base/ties.js';
import { type Criterion, sideBound } from './criterion.js';
import { RESIDUAL, type Spread, SQUARES, WEIGHT } from './histogram.js';

/** How far a bin's squares may be off, as a share of the node's: they are a difference of differences. */
const ROUNDING = 1e-9;
/** The same for its weight, which is one difference. */
const WEIGHT_ROUNDING = 1e-12;

/**
 * Moving a sum of residuals S into a left side of weight L removes S²/L + S²/R from the sum of squares.
 * Residuals are deviations from the node's mean, so no offset of the target costs precision.
 */
export function variance(totals: Float64Array, spread: Spread): Criterion {
  return new Variance(totals[WEIGHT], totals[RESIDUAL] / totals[WEIGHT], spread);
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
    { centre, squares, min, max }: Spread,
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
    const squares = lefts[after + SQUARES] - lefts[before + SQUARES] + ROUNDING * this.squares;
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
