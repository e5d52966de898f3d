// What boosting minimises. Targets are scaled beforehand: numbers lie within -1 and 1, and a class is its number.
import { clamp } from '../../base/floats.js';
import { log, type Precision, precisionFor } from './arithmetic.js';
import type { LinkFunction } from './ensemble.js';
import { BUCKETS_PER_OCTAVE, OCTAVES, WIDEST_RESIDUAL } from './records.js';

export type Objective =
  | { readonly name: 'squared' | 'poisson' | 'logistic' }
  | { readonly name: 'softmax'; readonly classes: number }
  | { readonly name: 'quantile'; readonly quantile: number };

interface ObjectiveFacts {
  readonly link: LinkFunction;
  readonly gradientCeiling: number;
  readonly hessianCeiling: number;
  /** Where the hessian is tiny, Newton's step overshoots. It is cut to this before shrinkage. */
  readonly longestStep: number;
}

export const OBJECTIVES: Readonly<Record<Objective['name'], ObjectiveFacts>> = {
  squared: { link: 'identity', gradientCeiling: WIDEST_RESIDUAL, hessianCeiling: 1, longestStep: WIDEST_RESIDUAL },
  quantile: { link: 'identity', gradientCeiling: 1, hessianCeiling: 1, longestStep: WIDEST_RESIDUAL },
  poisson: { link: 'log', gradientCeiling: 2, hessianCeiling: 2, longestStep: 2 },
  logistic: { link: 'logit', gradientCeiling: 1, hessianCeiling: 1 / 4, longestStep: 8 },
  softmax: { link: 'softmax', gradientCeiling: 1, hessianCeiling: 1 / 4, longestStep: 8 },
};

export function scoreCount(objective: Objective): number {
  return objective.name === 'softmax' ? objective.classes : 1;
}

export function boostingPrecision(rows: number, { name }: Objective): Precision {
  return precisionFor(rows, OBJECTIVES[name].gradientCeiling, OBJECTIVES[name].hessianCeiling);
}

const LEAST_SHARE = 1e-9;

/** The best constant score. `step` is Newton's over all rows from scores of 0, which gives the target's mean away. */
export function baseScore(objective: Objective, step: number): number {
  const logOf = (share: number): number => log(clamp(share, LEAST_SHARE, 2));
  switch (objective.name) {
    case 'squared':
    case 'quantile':
      return step;
    case 'poisson':
      return logOf(1 + step);
    case 'logistic':
      return logOf(0.5 + step / 4) - logOf(0.5 - step / 4);
    case 'softmax': {
      const even = 1 / objective.classes;
      return logOf(even + step * even * (1 - even));
    }
  }
}

const PER_SIDE = BUCKETS_PER_OCTAVE * OCTAVES;

/** A residual's place is the number of these that its size reaches. Its bucket is that far from the middle one. */
export const RESIDUAL_EDGES: readonly number[] = Array.from(
  { length: PER_SIDE },
  (_, at) =>
    (WIDEST_RESIDUAL / 2 ** (OCTAVES - Math.floor(at / BUCKETS_PER_OCTAVE))) *
    (1 + (at % BUCKETS_PER_OCTAVE) / BUCKETS_PER_OCTAVE),
);

/** A quantile of residuals from the weight in each bucket. It errs towards 0, by at most an eighth. */
export function residualQuantile(buckets: Float64Array, quantile: number): number {
  const wanted = quantile * buckets.reduce((sum, weight) => sum + weight);
  let bucket = 0;
  for (let below = buckets[0]; below < wanted; ) below += buckets[++bucket];
  const place = wanted > 0 ? bucket - PER_SIDE : 0;
  return place === 0 ? 0 : Math.sign(place) * RESIDUAL_EDGES[Math.abs(place) - 1];
}
