import { centre, powerSql } from '../../columns/moments.js';
import type { Context } from '../../engines/engine.js';
import { aggregateEach } from '../../engines/queries/totals.js';
import { showIdentifier } from '../../sql/names.js';
import { ACTUAL, type Comparison, findSides, PREDICTED, pairUp } from './pairs.js';

export interface ErrorMeasure {
  readonly loss: 'absolute' | 'squared';
  /** Whether to divide by the loss of always predicting the mean, rather than by the number of rows. */
  readonly relative: boolean;
}

/** NaN when a relative error has nothing to be relative to. */
export async function predictionError(
  context: Context,
  comparison: Comparison,
  measure: ErrorMeasure,
): Promise<number> {
  const { engine } = context;
  const { from, actual } = await pairUp(context, await findSides(engine, comparison), false);
  // The difference of two halves cannot overflow.
  const [halfErrors, truth] = await centre(engine, from, [`(${ACTUAL} / 2 - ${PREDICTED} / 2)`, ACTUAL]);
  const squared = measure.loss === 'squared';
  const [[loss], [baseline]] = await aggregateEach(engine, from, [halfErrors.scaledSql, truth.deviationSql], (sql) => [
    `sum(${squared ? powerSql(sql, 2) : `abs(${sql})`})`,
  ]);
  const rescaled = (value: number, unit: number): number => (squared ? 4 * value * unit * unit : 2 * value * unit);
  if (!measure.relative) return rescaled(loss / truth.count, halfErrors.unit);
  if (truth.min < truth.max) return loss === 0 ? 0 : rescaled(loss / baseline, halfErrors.unit / truth.unit);
  context.notice(
    `${showIdentifier(actual.name)} is constant, so its mean has no error to compare with. The result is NULL.`,
  );
  return Number.NaN;
}
