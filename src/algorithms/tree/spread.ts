import type { NodeSummary } from './growth.js';

/** What one pass over a regression node's rows gives. Offsets are weighted, and measured from `origin`. */
export interface TargetSums {
  readonly origin: number;
  readonly rows: number;
  readonly weight: number;
  readonly offsets: number;
  readonly squares: number;
  readonly min: number;
  readonly max: number;
}

export function summaryOfSums({ origin, rows, weight, offsets, squares, min, max }: TargetSums): Required<NodeSummary> {
  if (min === max)
    return { totals: Float64Array.of(rows, weight, 0, 0), weight, spread: { centre: min, squares: 0, min, max } };
  // From a far origin, rounding can miss the targets by much more than their spread, and spoil the next pass too.
  const centre = Math.min(max, Math.max(min, origin + offsets / weight));
  const spread = { centre, squares: Math.max(0, squares - (offsets * offsets) / weight), min, max };
  return {
    totals: Float64Array.of(rows, weight, offsets - weight * (centre - origin), spread.squares),
    weight,
    spread,
  };
}

/** A pass is precise unless its origin lay so far off that the offset swamps the squares. */
export function isPrecise({ weight, spread }: Required<NodeSummary>, origin: number): boolean {
  return spread.min === spread.max || weight * (spread.centre - origin) ** 2 <= 100 * spread.squares;
}
