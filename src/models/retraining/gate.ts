// Whether a model that was trained again may take over.
import { asEspalierError, EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { QualifiedName } from '../../sql/names.js';
import { hasKeySql, keyFields } from '../groups/key-sql.js';
import { isGrouped, membersOf, needsOneModel } from '../groups/model.js';
import { TestRows, type TestTable, testTableFor, withBatchScorer } from '../judging/test-rows.js';
import type { TrainedModel } from '../kind.js';
import type { ModelContent } from '../save.js';
import type { ReadableModel } from '../stored-model.js';
import { isSupervised } from '../target.js';
import type { MetricName } from '../tuning/metric-names.js';
import { gainOver, type JudgingKeys, measure, metricFor, predictedBy } from '../tuning/metrics.js';
import { rowsWhere } from '../validation/folds.js';

export interface GateKeys extends JudgingKeys {
  readonly testtable: QualifiedName;
}

export interface Standard {
  readonly stored: ReadableModel;
  /** What the model in service predicts, as `aimOf` gives it. */
  readonly aim: string;
  /** The test rows that it has a prediction for. */
  readonly source: TestTable;
  readonly keys: GateKeys;
  readonly metric: MetricName;
  readonly figure: number;
}

/** Judges the model in service. That comes first, so that a fault in the test table is found before the training. */
export async function standardOf(context: Context, stored: ReadableModel, keys: GateKeys): Promise<Standard> {
  const model = await stored.kind.fromTables(stored);
  if (isGrouped(model) && !isSupervised(model)) throw needsOneModel('comparing clusters on testtable', stored.name);
  const metric = metricFor(predictedBy(model), keys);
  const whole = await testTableFor(context, stored.name, model, { intable: keys.testtable });
  const source = await scoredBy(context, model, whole);
  const unscored = whole.rows.count - source.rows.count;
  if (unscored > 0 && source.rows.count === 0) {
    const message = 'No row of testtable is in a group that the old model has, so the models cannot be compared.';
    throw new EspalierError('NO_ROWS', `${message} Add such rows, or leave testtable out.`);
  }
  if (unscored > 0)
    context.notice(`Skipped ${counted(unscored, 'row')} of testtable in groups that the old model lacks.`);
  const figure = await figureOf(context, stored, model, { source, keys, metric });
  if (Number.isNaN(figure)) {
    throw new EspalierError(
      'INVALID_DATA',
      `The rows of testtable give no ${metric}. Add rows, or use another metric.`,
    );
  }
  return { stored, aim: aimOf(model), source, keys, metric, figure };
}

/** Judges the new model on the same rows. One that leaves some of them without a prediction has no figure, and loses. */
export async function challenge(
  context: Context,
  standard: Standard,
  { kind, algorithm }: ModelContent,
  model: TrainedModel,
): Promise<{ figure: number | null; passes: boolean }> {
  const { stored, source, metric } = standard;
  if (aimOf(model) !== standard.aim) {
    const message =
      'The new model predicts something other than the old one, so testtable cannot compare them. Leave it out.';
    throw new EspalierError('INVALID_PARAMETER', message);
  }
  if (isGrouped(model) && !isSupervised(model)) throw needsOneModel('comparing clusters on testtable');
  const lost = source.rows.count - (await scoredBy(context, model, source)).rows.count;
  if (lost > 0) context.notice(`The new model lacks the groups of ${counted(lost, 'row')} of testtable.`);
  // Both models have one name, so an error has to say which it is about.
  const judged = (): Promise<number> =>
    figureOf(context, { ...stored, kind, algorithm }, model, standard).catch((error) =>
      Promise.reject(asEspalierError(error).within('Judging the new model')),
    );
  const figure = lost > 0 ? Number.NaN : await judged();
  return { figure: Number.isNaN(figure) ? null : figure, passes: gainOver(metric, figure, standard.figure) >= 0 };
}

const aimOf = (model: TrainedModel): string =>
  `${predictedBy(model)} ${isSupervised(model) ? model.target.name.toLowerCase() : ''}`;

async function scoredBy({ engine }: Context, model: TrainedModel, source: TestTable): Promise<TestTable> {
  if (!isGrouped(model)) return source;
  const keys = model.groups.map(({ key }) => key);
  const hasModel = hasKeySql(engine.dialect, keyFields(source.table, model.by), keys);
  return { ...source, rows: await rowsWhere(engine, source.rows, `(${hasModel})`) };
}

/** The rows of all groups are pooled, since the groups' models take over together or not at all. */
async function figureOf(
  context: Context,
  stored: ReadableModel,
  model: TrainedModel,
  { source, keys, metric }: Pick<Standard, 'source' | 'keys' | 'metric'>,
): Promise<number> {
  if (source.rows.count === 0) return Number.NaN;
  let scorer = (await withBatchScorer(stored))(model);
  if (isGrouped(model)) {
    const scorerOfMember = await withBatchScorer({ ...stored, kind: model.member });
    scorer = { ...scorer, cannotBeJudged: scorerOfMember(membersOf(model)[0]).cannotBeJudged };
  }
  return measure(stored.name, new TestRows(context, model, scorer, source), metric, keys);
}
