// Scoring each row with the model of its group.
import { fromTable, type Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { KindScoring, RowPredictor, TrainedModel } from '../kind.js';
import { type InputRow, readInput } from '../row-values.js';
import { groupedBatchScorer } from './batch-scorer.js';
import { classesOfModel, spreadOver } from './classes.js';
import { groupedExplainer } from './explainer.js';
import { countRowsWhere, hasKeySql, keyFields, unlessSql } from './key-sql.js';
import { type GroupedModel, keyText, rowsWithoutModel } from './model.js';
import { groupedTableScorer } from './table-scorer.js';

export function groupedScoring<Model extends TrainedModel>(
  member: KindScoring<Model>,
): KindScoring<GroupedModel<Model>> {
  const { batchScorer, explainer } = member;
  // The engine reads the table once for each group, so memory is the quicker even where it is not for one model.
  return {
    engineKeys: member.engineKeys,
    predictor: (model) => groupedPredictor(model, member.predictor),
    batchScorer: batchScorer && ((model) => groupedBatchScorer(model, batchScorer)),
    explainer:
      batchScorer &&
      explainer &&
      ((model, classIndex) => groupedExplainer(model, { batchScorer, explainer }, classIndex)),
    tableScorer: (...request) => groupedTableScorer(member, ...request),
    noteUnscored,
  };
}

async function noteUnscored({ engine, notice }: Context, { by, groups }: GroupedModel, table: Table): Promise<void> {
  const { dialect } = engine;
  const keys = groups.map(({ key }) => key);
  const isUnknown = unlessSql(hasKeySql(dialect, keyFields(table, by), keys));
  const count = await countRowsWhere(engine, fromTable(dialect, table), isUnknown);
  if (count > 0) notice(`The prediction is NULL for ${rowsWithoutModel(by, count)}.`);
}

type RowFunction = (row: InputRow, ...more: unknown[]) => unknown;

/** Whatever a member can say of a row is asked of the row's own, and is null if there is none. */
function groupedPredictor<Model extends TrainedModel>(
  model: GroupedModel<Model>,
  predictorOf: (member: Model) => RowPredictor,
): RowPredictor {
  const { by, groups } = model;
  const places = new Map(groups.map(({ key }, at) => [keyText(key), at]));
  const predictors = [predictorOf(groups[0].model)];
  const groupOf = (row: InputRow): number | undefined =>
    places.get(keyText(by.map((column) => readInput(row, column)?.toString() ?? null)));
  const predictorAt = (at: number): RowPredictor => (predictors[at] ??= predictorOf(groups[at].model));
  const forwarded =
    (name: string): RowFunction =>
    (row, ...more) => {
      const at = groupOf(row);
      return at === undefined ? null : (Reflect.get(predictorAt(at), name) as RowFunction)(row, ...more);
    };
  const functions = Object.entries(predictors[0]).filter(([, member]) => typeof member === 'function');
  const members = Object.fromEntries(functions.map(([name]) => [name, forwarded(name)])) as unknown as RowPredictor;
  const classes = classesOfModel(model);
  if (!classes) return members;
  return {
    ...members,
    classProbabilities(row) {
      const at = groupOf(row);
      if (at === undefined) return classes.map(() => Number.NaN);
      const own = predictorAt(at).classProbabilities?.(row) ?? [];
      return spreadOver(classes, groups[at].model).map((k) => own[k] ?? 0);
    },
  };
}
