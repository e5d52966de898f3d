import type { Quadrature } from './quadrature.js';

/** One input's part in a product. */
export interface ShapFactor {
  /** Where its contribution goes in a row's results. */
  readonly place: number;
  /** For each row. */
  readonly values: Float64Array;
  /** What stands for it when it is not known. */
  readonly reference: number;
}

/** Shares out among the factors how far each row's product lies from that of the references. A point serves two factors. */
export function addProductShares(
  factors: readonly ShapFactor[],
  coefficient: number,
  { points, weights }: Quadrature,
  results: Float64Array,
  width: number,
): void {
  for (const own of factors) {
    const others = factors.filter((factor) => factor !== own);
    for (let row = 0; row < own.values.length; row++) {
      const change = coefficient * (own.values[row] - own.reference);
      if (change === 0) continue;
      for (let at = 0; at < points.length; at++) {
        let share = weights[at] * change;
        for (const { values, reference } of others) share *= reference + points[at] * (values[row] - reference);
        results[row * width + own.place] += share;
      }
    }
  }
}
