// A bin is a run of figures that add up over rows: the row count, and then
// for classification the weight of each class, or for regression the weight and the weighted sums of the residuals
// and of their squares.
export const ROWS = 0;
export const FIRST_CLASS = 1;
export const WEIGHT = 1;
export const RESIDUAL = 2;
export const SQUARES = 3;
export const REGRESSION_WIDTH = 4;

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
export interface TargetStats {
  /** The value that residuals are measured from: the mean, but for rounding. */
  readonly centre: number;
  /** The weighted sum of squared deviations from the mean. */
  readonly squares: number;
  readonly min: number;
  readonly max: number;
}

/** One input, as one node sees it. */
export interface NodeInput {
  readonly input: number;
  readonly nominal: boolean;
  /** The node's rows that lack the input, as a bin. Absent when there are none. */
  readonly missing?: Float64Array;
}

/** The node's rows with values outside a histogram, each as a bin. Absent when there are none. */
export interface OuterTotals {
  readonly before?: Float64Array;
  /** Also absent where right sides are taken from the totals. */
  readonly after?: Float64Array;
}

/** A bin with several values, among which a better split may lie. Its outer totals are those of any finer histogram of it. */
export interface OpenBin extends OuterTotals {
  readonly bin: number;
  readonly bound: number;
}

/** The weight of the classes in the bin that starts at `bins[at]`. */
export function classWeight(bins: Float64Array, at: number, width: number): number {
  let weight = 0;
  for (let k = FIRST_CLASS; k < width; k++) weight += bins[at + k];
  return weight;
}

/** Which of a bin's figures is its heaviest class. */
export function heaviestClass(bin: Float64Array): number {
  let heaviest = FIRST_CLASS;
  for (let k = FIRST_CLASS; k < bin.length; k++) if (bin[k] > bin[heaviest]) heaviest = k;
  return heaviest;
}
