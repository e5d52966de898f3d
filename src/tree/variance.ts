import { type Criterion, sideBound } from './criterion.js';
import { RESIDUAL, type Spread, WEIGHT } from './histogram.js';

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

  improvement(left: Float64Array): number {
    const leftWeight = left[WEIGHT];
    const product = leftWeight * (this.weight - leftWeight) * this.squares;
    const sum = left[RESIDUAL] - this.drift * leftWeight;
    return product > 0 ? (sum * sum * this.weight) / product : 0;
  }

  bound(before: Float64Array, after: Float64Array): number {
    const { lowest, highest, drift } = this;
    const start = before[RESIDUAL] - drift * before[WEIGHT];
    const end = after[RESIDUAL] - drift * after[WEIGHT];
    // The bin's positive residuals add up to the most when all its rows sit at the node's two extremes.
    const positive = (highest * (end - start - lowest * (after[WEIGHT] - before[WEIGHT]))) / (highest - lowest);
    const sum = Math.max(Math.abs(start + positive), Math.abs(end - positive));
    const mean = Math.max(highest, -lowest);
    return (sideBound(sum, before[WEIGHT], mean) + sideBound(sum, this.weight - after[WEIGHT], mean)) / this.squares;
  }
}
