import { heaviest } from '../../base/floats.js';
import type { LinearProblem } from './fit.js';

/** The best constant guess, for `_PARAMS`. The report measures the model against it. */
export async function baselineOf({ rows, design, products }: LinearProblem): Promise<Record<string, string | number>> {
  const { classes } = rows;
  const one = design.terms.length;
  const mean = design.target.centre + (design.target.scale * products[one][one + 1]) / products[one][one];
  if (!classes) return { targetmean: mean };
  if (classes.length === 2) return { commonestclass: classes[Number(mean > 0.5)] };
  return { commonestclass: classes[heaviest(await rows.classSizes())] };
}
