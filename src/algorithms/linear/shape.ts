// The negative binomial's shape by maximum likelihood, in turns with the coefficients.

import { clamp } from '../../base/floats.js';
import { digamma, trigamma } from './distributions.js';
import type { Response } from './families.js';
import { type IrlsFit, type IrlsProblem, irls } from './irls.js';

/** Beyond this the likelihood's slope is lost in rounding, and the family is all but Poisson's. */
export const LARGEST_SHAPE = 1e5;
const MOST_TURNS = 50;
/** In the logarithm of the shape. */
const LONGEST_STEP = 2;

/** `counts` has each value of the target, with the weight of its rows. */
export async function irlsWithShape(
  problem: IrlsProblem,
  response: Response,
  start: readonly number[],
  counts: readonly (readonly number[])[],
): Promise<IrlsFit & { readonly shape: number }> {
  let { shape } = response;
  let fit = await irls(problem, response, start);
  for (let turn = 0; turn < MOST_TURNS; turn++) {
    if (fit.ending === 'separated') return { ...fit, shape };
    let { shapeSlope: slope, shapeCurve: curve } = fit.totals;
    for (const [y, weight] of counts) {
      slope += weight * (digamma(y + shape) - digamma(shape));
      curve += weight * (trigamma(y + shape) - trigamma(shape));
    }
    const bend = slope + shape * curve;
    const step = clamp(bend < 0 ? -slope / bend : Math.sign(slope) * LONGEST_STEP, -LONGEST_STEP, LONGEST_STEP);
    const next = Math.min(shape * Math.exp(step), LARGEST_SHAPE);
    // The variance depends on the inverse, so a large shape need not be known as closely.
    if (Math.abs(next / shape - 1) <= problem.tolerance * Math.max(1, shape)) return { ...fit, shape };
    shape = next;
    fit = await irls(problem, { ...response, shape }, fit.point);
  }
  return { ...fit, shape, ending: 'unfinished' };
}
