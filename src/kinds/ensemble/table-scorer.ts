import { inputsSplitOn } from '../../algorithms/ensemble/ensemble.js';
import type { Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { ScoringKeys, TableScorer } from '../../models/kind.js';
import { inputField, operandSql } from '../../models/model-columns.js';
import { classifierSelects, type LayeredPrediction, PREDICTED, selectPredicted } from '../../models/prediction-sql.js';
import type { EnsembleModel } from './model.js';
import { predictionSql, requireFewNodes } from './scoring-sql.js';

const ROW = 'espalier_row';

export async function tableScorer(
  { engine }: Context,
  name: string,
  model: EnsembleModel,
  table: Table,
  keys: ScoringKeys,
): Promise<TableScorer> {
  const { dialect } = engine;
  const { inputs, classes, ensemble } = model;
  requireFewNodes(dialect, model, 'Leave out view and execution, and PREDICT scores the rows in memory.');
  const used = inputsSplitOn(ensemble.trees);
  const fields = used.map((input) => inputField(table, inputs[input]));
  const { row, predictions, cellsPerRow } = predictionSql(
    dialect,
    model,
    (input) => fields[used.indexOf(input)],
    operandSql,
  );
  const prediction: LayeredPrediction = { layers: [{ [ROW]: row }, { [PREDICTED]: predictions(ROW) }], cellsPerRow };
  const read = { fields, seenLabels: used.map((input, at) => (fields[at].nominal ? inputs[input].labels : [])) };
  if (classes) return { ...read, ...(await classifierSelects(engine, name, model, prediction, keys)) };
  return { ...read, select: async (rows) => selectPredicted(dialect, prediction, rows, { CLASS: `${PREDICTED}[1]` }) };
}
