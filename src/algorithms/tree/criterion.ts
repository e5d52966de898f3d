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
export function sideBound(largestSum: number, leastWeight: number, largestMean: number): number {
  return largestSum * (largestSum < largestMean * leastWeight ? largestSum / leastWeight : largestMean);
}
