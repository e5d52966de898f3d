// A bin is a run of figures that add up over rows: the row count, and then
// for classification the weight of each class, or for regression the weight and the weighted sum of residuals.
export const ROWS = 0;
export const FIRST_CLASS = 1;
export const WEIGHT = 1;
export const RESIDUAL = 2;
export const REGRESSION_WIDTH = 3;

/** Some of a node's rows, grouped by ascending ranges of one input. Rows that lack the input are not in it. */
export interface Histogram {
  readonly size: number;
  /** The bins, one after another. */
  readonly bins: Float64Array;
  /** A bin holds the values above the previous bin's top, up to its own. Nominal values are their ranks. */
  readonly tops: Float64Array;
  /** 1 where a bin may hold more than one value. */
  readonly mixed: Uint8Array;
}

/** The target of a regression node. */
export interface Spread {
  /** The value that residuals are measured from: the mean, but for rounding. */
  readonly centre: number;
  /** The weighted sum of squared deviations from the mean. */
  readonly squares: number;
  readonly min: number;
  readonly max: number;
}
