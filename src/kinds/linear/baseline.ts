import { heaviest } from '../../base/floats.js';
import { countWhere } from '../../columns/expressions.js';
import type { Engine } from '../../engines/engine.js';
import { aggregateAll } from '../../engines/queries/totals.js';
import type { LinearProblem } from './fit.js';

/** The best constant guess, for `_PARAMS`. The report measures the model against it. */
export async function baselineOf(
  engine: Engine,
  { rows, design, products }: LinearProblem,
  classes?: readonly string[],
): Promise<Record<string, string | number>> {
  const one = design.terms.length;
  const mean = design.target.centre + (design.target.scale * products[one][one + 1]) / products[one][one];
  if (!classes) return { targetmean: mean };
  if (classes.length === 2) return { commonestclass: classes[Number(mean > 0.5)] };
  const sizeOf = (test: string): string =>
    rows.weight ? `sum(CASE WHEN ${test} THEN ${rows.weight} END)` : countWhere(test);
  const sizes = await aggregateAll(
    engine,
    rows.from,
    classes.map((_, k) => sizeOf(`${rows.target} = ${k}`)),
  );
  return { commonestclass: classes[heaviest(sizes.map(Number))] };
}
