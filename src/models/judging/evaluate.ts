import { EspalierError } from '../../base/errors.js';
import type { ScoreCurve } from '../../base/score-curve.js';
import { counted } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import { showIdentifier } from '../../sql/names.js';
import { defaultPositive, type PositiveClass, type PositiveKeys, positiveClassOf } from '../positive-class.js';
import { isSupervised } from '../target.js';
import { ClassTally, tallied, tallyFor } from './tallies.js';
import type { TestRows } from './test-rows.js';

/** The named class, or else the greater of two. */
export function positiveOf(
  context: Context,
  name: string,
  { model }: TestRows,
  keys: PositiveKeys,
): PositiveClass | undefined {
  const notice = (text: string): void => context.notice(text);
  const classes = isSupervised(model) ? model.classes : undefined;
  return (
    positiveClassOf(name, model, keys, notice) ?? (classes?.length === 2 ? defaultPositive(classes, notice) : undefined)
  );
}

export async function evaluateModel(
  context: Context,
  name: string,
  test: TestRows,
  keys: PositiveKeys,
): Promise<Record<string, number>> {
  const tally = await tallied(test, tallyFor(test, positiveOf(context, name, test, keys)));
  if (tally instanceof ClassTally && tally.unknownRows > 0) {
    context.notice(`Counted as wrong ${counted(tally.unknownRows, 'row')} with a class that training never saw.`);
  }
  return tally.measures();
}

export async function curveOfModel(
  context: Context,
  name: string,
  test: TestRows,
  keys: PositiveKeys,
): Promise<ScoreCurve> {
  const classes = isSupervised(test.model) && test.model.classes;
  if (!classes)
    throw new EspalierError(
      'WRONG_MODEL_KIND',
      `${showIdentifier(name)} predicts no classes, and so has no ROC curve.`,
    );
  const positive = positiveOf(context, name, test, keys);
  if (!positive) {
    throw new EspalierError(
      'MISSING_PARAMETER',
      `${showIdentifier(name)} has ${classes.length} classes. Name one with positive, to set it against the others.`,
    );
  }
  return (await tallied(test, new ClassTally(classes.length, positive))).curve;
}
