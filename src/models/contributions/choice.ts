import { EspalierError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { listOf, shorten } from '../../base/wording.js';
import { showIdentifier } from '../../sql/names.js';
import type { Explain, KindScoring, RowExplainer, TrainedModel } from '../kind.js';
import { defaultPositive, type PositiveClass } from '../positive-class.js';
import { isSupervised } from '../target.js';

export function requireExplainer<Model>(
  { name, algorithm }: { readonly name: string; readonly algorithm: string },
  { explainer }: KindScoring<Model>,
): NonNullable<KindScoring<Model>['explainer']> {
  if (explainer) return explainer;
  throw new EspalierError(
    'WRONG_MODEL_KIND',
    `contributions: ${showIdentifier(name)} is a ${algorithm} model, which has none. Trees, forests, boosting and linear models have them.`,
  );
}

/** The class whose raw score is explained. Of more than two, the caller must name one. */
export function explainedClass(
  name: string,
  model: TrainedModel,
  positive: PositiveClass | undefined,
  notice?: (text: string) => void,
): number | undefined {
  const classes = isSupervised(model) ? model.classes : undefined;
  if (positive || !classes) return positive?.index;
  if (classes.length === 1) return 0;
  if (classes.length === 2) return defaultPositive(classes, notice).index;
  throw new EspalierError(
    'MISSING_PARAMETER',
    `Contributions explain the score of one class, and ${showIdentifier(name)} has ${classes.length}. Name it with positive: ${listOf(classes.map(shorten), 'or')}.`,
  );
}

/** What a raw score is under a link, in words. */
export function scaleOf(link: string, classes?: readonly string[]): string {
  const predicted = classes ? 'probability' : 'prediction';
  if (link === 'identity') return predicted;
  return link === 'logit' ? 'log odds' : link === 'log' ? `logarithm of the ${predicted}` : 'raw score';
}

/** Runs `work`, which explains so many rows, on several threads if the explainer can use them. */
export function whileExplaining<Result>(
  task: Task,
  explainer: RowExplainer,
  rows: number,
  work: (explain: Explain) => Promise<Result>,
): Promise<Result> {
  return explainer.withThreads?.(task, rows, work) ?? work(explainer.explain);
}
