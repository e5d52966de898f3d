export type ImpurityMeasure = 'entropy' | 'gini' | 'variance';

/** Scores the splits of one node. A split is given by the totals of its left side, laid out like a bin. */
export interface Criterion {
  readonly impurity: number;
  /** The share of the node's impurity that the split removes. */
  improvement(left: Float64Array): number;
  /**
   * No less than the improvement of any split whose left side holds `before` and some of the rows that
   * `after` adds to it. `improvementBefore` is that of `before` alone.
   */
  bound(before: Float64Array, after: Float64Array, improvementBefore: number): number;
}

/** The most that a side adds to a sum of squares, given caps on its sum of residuals and on their mean. */
export function sideBound(largestSum: number, leastWeight: number, largestMean: number): number {
  return largestSum * (largestSum < largestMean * leastWeight ? largestSum / leastWeight : largestMean);
}
