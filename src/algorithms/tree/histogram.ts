// records.ts says what figures a bin has.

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
