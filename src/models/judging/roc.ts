import { ACTUAL, PREDICTED, pairUp, type Sides } from '../../analysis/metrics/pairs.js';
import { figure } from '../../analysis/profile.js';
import { EspalierError } from '../../base/errors.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { type CurvePoint, flagged, ScoreCurve, thinned } from '../../base/score-curve.js';
import { listOf, shorten } from '../../base/wording.js';
import { LabelBatches, NumberBatches, scanBatches } from '../../columns/batches.js';
import { canonicalLabel, indexOfClass, labelOrder } from '../../columns/labels.js';
import type { Context } from '../../engines/engine.js';
import { showIdentifier } from '../../sql/names.js';
import { defaultPositive, type PositiveKeys } from '../positive-class.js';

/** The curve of scores that lie in a table, whatever gave them. */
export async function curveOfScores(context: Context, sides: Sides, { positive }: PositiveKeys): Promise<ScoreCurve> {
  const { engine } = context;
  const { from, actual } = await pairUp(context, sides, true, false);
  const label = engine.dialect.toLabel(ACTUAL, actual);
  const name = showIdentifier(actual.name);
  const found = await engine.query(`SELECT ${label} FROM ${from} GROUP BY ${ACTUAL} LIMIT ${LIMITS.classes + 1}`);
  enforceLimit(found.length, LIMITS.classes, `classes in ${name}`, 'Name the column with the true classes as target.');
  const classes = found.map(([text]) => canonicalLabel(String(text), actual.type)).sort(labelOrder(actual.type));
  if (positive === undefined && classes.length !== 2) {
    throw new EspalierError(
      'MISSING_PARAMETER',
      `${name} does not have two classes. Name the one that high scores stand for with positive.`,
    );
  }
  const index =
    positive === undefined
      ? defaultPositive(classes, context.notice).index
      : indexOfClass(classes, actual.type, String(positive));
  if (index < 0) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `positive=${shorten(String(positive))}: ${name} has no such class. Use ${listOf(classes.map(shorten), 'or')}.`,
    );
  }
  const hits = new LabelBatches(label, (text) => Number(canonicalLabel(text, actual.type) === classes[index]));
  const scores = new NumberBatches(PREDICTED);
  const curve = new ScoreCurve();
  await scanBatches(engine, from, [hits, scores], (count) => {
    for (let row = 0; row < count; row++) curve.add(scores.values[row], hits.values[row], 1 - hits.values[row]);
  });
  return curve;
}

export interface RocKeys {
  readonly points: number;
  readonly gain?: number;
  readonly cost?: number;
}

/** By the names of ROC's columns. With a gain or a cost, the most profitable threshold is always among them. */
export function rocRows(curve: ScoreCurve, { points: most, gain, cost }: RocKeys): Record<string, number | null>[] {
  const { positives, negatives } = curve;
  const points = curve.points();
  const hasProfit = gain !== undefined || cost !== undefined;
  const profit = (point: CurvePoint): number => (gain ?? 0) * point.truePositives - (cost ?? 0) * point.falsePositives;
  const needsBest = hasProfit && points.length > most;
  const shown = new Set(thinned(points, needsBest ? most - 1 : most));
  if (needsBest) shown.add(points.reduce((best, point) => (profit(point) > profit(best) ? point : best)));
  return points
    .filter((point) => shown.has(point))
    .map((point) => {
      const { threshold, truePositives: TP, falsePositives: FP } = point;
      const precision = TP / flagged(point);
      return {
        THRESHOLD: threshold,
        TP,
        FP,
        TN: negatives - FP,
        FN: positives - TP,
        TPR: figure(TP / positives),
        FPR: figure(FP / negatives),
        PPV: precision,
        LIFT: figure((precision * (positives + negatives)) / positives),
        ...(hasProfit && { PROFIT: profit(point) }),
      };
    });
}
