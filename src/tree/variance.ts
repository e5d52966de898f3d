import { type Criterion, sideBound } from './criterion.js';
import { RESIDUAL, type Spread, SQUARES, WEIGHT } from './histogram.js';

/** How far a bin's squares may be off, as a share of the node's: they are a difference of differences. */
const ROUNDING = 1e-9;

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
  }

  improvement(sides: Float64Array, left: number): number {
    const leftWeight = sides[left + WEIGHT];
    const product = leftWeight * (this.weight - leftWeight) * this.squares;
    const sum = sides[left + RESIDUAL] - this.drift * leftWeight;
    return product > 0 ? (sum * sum * this.weight) / product : 0;
  }

  bound(sides: Float64Array, before: number, after: number): number {
    const { lowest, highest, drift } = this;
    const start = sides[before + RESIDUAL] - drift * sides[before + WEIGHT];
    const end = sides[after + RESIDUAL] - drift * sides[after + WEIGHT];
    const weight = sides[after + WEIGHT] - sides[before + WEIGHT];
    const squares = sides[after + SQUARES] - sides[before + SQUARES] + ROUNDING * this.squares;
    // Two caps on the sum of the positive residuals: that all rows sit at the node's two extremes, and Cauchy-Schwarz.
    const positive = Math.min(
      (highest * (end - start - lowest * weight)) / (highest - lowest),
      (end - start + Math.sqrt(weight * squares) + weight * Math.abs(drift)) / 2,
    );
    const sum = Math.max(Math.abs(start + positive), Math.abs(end - positive));
    const mean = Math.max(highest, -lowest);
    return (
      (sideBound(sum, sides[before + WEIGHT], mean) + sideBound(sum, this.weight - sides[after + WEIGHT], mean)) /
      this.squares
    );
  }
}
