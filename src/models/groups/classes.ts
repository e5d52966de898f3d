// A group may lack some of the classes, and gives those the probability 0.
import { EspalierError } from '../../base/errors.js';
import type { TrainedModel } from '../kind.js';
import type { PositiveClass } from '../positive-class.js';
import { isSupervised } from '../target.js';

export const classesOfModel = (model: TrainedModel): readonly string[] | undefined =>
  isSupervised(model) ? model.classes : undefined;

/** For each of all the classes, its index in the member, or -1. */
export function spreadOver(classes: readonly string[], member: TrainedModel): number[] {
  const own = classesOfModel(member) ?? [];
  return classes.map((label) => own.indexOf(label));
}

/** The positive class as the member numbers it. Nothing, if it never saw that class. */
export function positiveIn(
  whole: TrainedModel,
  member: TrainedModel,
  positive: PositiveClass,
): PositiveClass | undefined {
  const index = spreadOver(classesOfModel(whole) ?? [], member)[positive.index];
  if (index >= 0) return { ...positive, index };
  if (positive.threshold !== 0) return undefined;
  const message =
    'threshold=0: Some group never saw the positive class, and cannot predict it. Give a threshold above 0.';
  throw new EspalierError('INVALID_PARAMETER', message);
}
