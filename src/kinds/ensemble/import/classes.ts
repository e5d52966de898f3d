// The classes of a booster, whose file has only their codes.
import { EspalierError } from '../../../base/errors.js';
import { enforceLimit, LIMITS } from '../../../base/limits.js';
import { BIGINT, BOOLEAN, type DataType, DOUBLE, INTEGER, VARCHAR } from '../../../engines/types.js';
import { type ForeignBooster, malformed } from './booster.js';

export interface BoosterClasses {
  readonly type: DataType;
  /** In the order of their codes. */
  readonly labels: readonly string[];
}

/** Nothing for a model that predicts a number. */
export function classesOf(
  { library, objective }: ForeignBooster,
  given?: readonly string[],
): BoosterClasses | undefined {
  const count = objective.classCount ?? (given && objective.scoresLogOdds ? 2 : undefined);
  if (count === undefined) {
    if (!given) return undefined;
    throw new EspalierError(
      'INVALID_PARAMETER',
      `classes: The objective ${objective.name} predicts a number. Leave classes out.`,
    );
  }
  if (count < 2) throw malformed(library, 'it has fewer than two classes');
  enforceLimit(count, LIMITS.classes, 'classes in the model', 'Import a model with fewer.');
  if (given && given.length !== count) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `classes: The model has ${count} classes, and not ${given.length}. Name all, in the order of their codes.`,
    );
  }
  return typed(given ?? Array.from({ length: count }, (_, k) => String(k)));
}

/** People copy `classes_` as Python prints it: `True`, and `1.0` from a column of floats. */
function typed(labels: readonly string[]): BoosterClasses {
  const areAll = (pattern: RegExp): boolean => labels.every((label) => pattern.test(label));
  if (areAll(/^(0|-?[1-9]\d{0,8})$/)) return { type: INTEGER, labels };
  if (areAll(/^(0|-?[1-9]\d{0,17})$/)) return { type: BIGINT, labels };
  if (areAll(/^(0|-?[1-9]\d{0,14})\.0$/)) return { type: DOUBLE, labels: labels.map((label) => String(Number(label))) };
  if (areAll(/^(true|false)$/) || areAll(/^(True|False)$/))
    return { type: BOOLEAN, labels: labels.map((label) => label.toLowerCase()) };
  return { type: VARCHAR, labels };
}
