// The measures by which one model is preferred to another. Each is a column of EVALUATE.
import { EspalierError } from '../../base/errors.js';
import { listOf } from '../../base/wording.js';
import { tallied, tallyFor } from '../judging/tallies.js';
import type { TestRows } from '../judging/test-rows.js';
import type { TrainedModel } from '../kind.js';
import { defaultPositive, type PositiveKeys, positiveClassOf } from '../positive-class.js';
import { isSupervised } from '../target.js';
import { METRICS, type MetricName, type Predicted } from './metric-names.js';

/** Sums in another order differ in their last digits, which must not decide between two models. */
const DIGITS = 10;

export const settled = (figure: number): number => Number(figure.toPrecision(DIGITS));

export function predictedBy(model: TrainedModel): Predicted {
  return isSupervised(model) ? (model.classes ? 'classes' : 'numbers') : 'clusters';
}

/** The one that was asked for, or else the first that suits. */
export function metricFor(predicted: Predicted, { metric, positive }: JudgingKeys): MetricName {
  const suiting = (Object.keys(METRICS) as MetricName[]).filter((name) => METRICS[name].judges === predicted);
  if (metric && !suiting.includes(metric)) {
    const message = `metric=${metric} does not judge ${predicted}. Use ${listOf(suiting, 'or')}.`;
    throw new EspalierError('INVALID_PARAMETER', message);
  }
  const chosen = metric ?? suiting[0];
  if (positive !== undefined && !needsPositive(chosen)) {
    throw new EspalierError('INVALID_PARAMETER', `metric=${chosen} has no positive class. Leave positive out.`);
  }
  return chosen;
}

export interface JudgingKeys extends Pick<PositiveKeys, 'positive'> {
  readonly metric?: MetricName;
}

const needsPositive = (metric: MetricName): boolean => 'ofOneClass' in METRICS[metric];

/** How much better `figure` is than `other`. */
export function gainOver(metric: MetricName, figure: number, other: number): number {
  return METRICS[metric].best === 'least' ? other - figure : figure - other;
}

/** NaN if the rows give the metric nothing to divide by. `name` is the model's, for messages. */
export async function measure(name: string, test: TestRows, metric: MetricName, keys: JudgingKeys): Promise<number> {
  const { model } = test;
  const classes = (isSupervised(model) && model.classes) || [];
  const positive = needsPositive(metric)
    ? (positiveClassOf(name, model, keys) ?? (classes.length === 2 ? defaultPositive(classes, () => {}) : undefined))
    : undefined;
  if (needsPositive(metric) && !positive) {
    const message = `metric=${metric} sets one class against the others, and there are ${classes.length}. Name it with positive.`;
    throw new EspalierError('MISSING_PARAMETER', message);
  }
  const tally = await tallied(test, tallyFor(test, positive));
  return settled(tally.measures()[metric.toUpperCase()]);
}
