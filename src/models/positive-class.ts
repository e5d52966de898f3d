// The keys `positive` and `threshold`, for every classifier and every way of scoring it.

import { EspalierError } from '../base/errors.js';
import { listOf, shorten } from '../base/wording.js';
import { indexOfClass } from '../columns/labels.js';
import { showIdentifier } from '../sql/names.js';
import type { TrainedModel } from './kind.js';
import type { InputRow } from './row-values.js';
import { isSupervised, type SupervisedModel } from './target.js';

export interface PositiveKeys {
  readonly positive?: string | number | boolean;
  readonly threshold?: number;
}

export interface PositiveClass {
  /** Into the model's classes. */
  readonly index: number;
  /** Whether `positive` named it, which asks for its probability. A threshold alone takes the greater class. */
  readonly isNamed: boolean;
  /** The least probability at which it is predicted. There are then two classes. */
  readonly threshold?: number;
}

/** Refuses `key` unless the model is a classifier. */
export function requireClasses(name: string, model: TrainedModel, key: string): readonly string[] {
  if (isSupervised(model) && model.classes) return model.classes;
  throw new EspalierError('WRONG_MODEL_KIND', `${key}: ${showIdentifier(name)} predicts no classes. Leave ${key} out.`);
}

/** Gives nothing if neither key is given. */
export function positiveClassOf(
  name: string,
  model: TrainedModel,
  { positive, threshold }: PositiveKeys,
  notice?: (text: string) => void,
): PositiveClass | undefined {
  if (positive === undefined && threshold === undefined) return undefined;
  const classes = requireClasses(name, model, positive === undefined ? 'threshold' : 'positive');
  if (threshold !== undefined) {
    const fault =
      classes.length !== 2
        ? `It needs two classes, and ${showIdentifier(name)} has ${classes.length}`
        : !(typeof threshold === 'number' && threshold >= 0 && threshold <= 1) && 'Expected a number from 0 to 1';
    if (fault) throw new EspalierError('INVALID_PARAMETER', `threshold=${threshold}: ${fault}.`);
  }
  if (positive === undefined) return { ...defaultPositive(classes, notice), threshold };
  const index = indexOfClass(classes, (model as SupervisedModel).target.type, String(positive));
  if (index >= 0) return { index, isNamed: true, threshold };
  throw new EspalierError(
    'INVALID_PARAMETER',
    `positive=${shorten(String(positive))}: ${showIdentifier(name)} has no such class. Use ${listOf(classes.map(shorten), 'or')}.`,
  );
}

export function defaultPositive(twoClasses: readonly string[], notice?: (text: string) => void): PositiveClass {
  notice?.(`The positive class is ${shorten(twoClasses[1])}. Name another with positive.`);
  return { index: 1, isNamed: false };
}

/** The class that a threshold picks, if there is one. */
export function classByThreshold(
  positive: PositiveClass | undefined,
  probabilityOf: (k: number) => number,
): number | undefined {
  if (positive?.threshold === undefined) return undefined;
  return probabilityOf(positive.index) >= positive.threshold ? positive.index : 1 - positive.index;
}

/** What `loadModel` adds for a classifier. */
export interface LoadedClassifier {
  /** As text, in the order of their values. */
  readonly classes: readonly string[];
  /** By class. */
  probabilities(row: InputRow): Record<string, number>;
  /** The probability of the positive class. It is there when the model was loaded with `positive` or `threshold`. */
  score?(row: InputRow): number;
}

/** With a threshold, it also has a `predict` to take the place of the kind's. */
export function loadedClassifier(
  classes: readonly string[],
  probabilitiesOf: (row: InputRow) => ArrayLike<number>,
  positive?: PositiveClass,
): LoadedClassifier {
  const predict = (row: InputRow): string | null => {
    const shares = probabilitiesOf(row);
    return Number.isNaN(shares[0]) ? null : classes[classByThreshold(positive, (k) => shares[k]) as number];
  };
  return {
    classes: [...classes],
    probabilities: (row) => Object.fromEntries(Array.from(probabilitiesOf(row), (share, k) => [classes[k], share])),
    ...(positive && { score: (row) => probabilitiesOf(row)[positive.index] }),
    ...(positive?.threshold !== undefined && { predict }),
  };
}
