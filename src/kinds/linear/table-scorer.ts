import type { Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { ScoringKeys, TableScorer } from '../../models/kind.js';
import { inputField, operandSql } from '../../models/model-columns.js';
import { classifierSelects, type LayeredPrediction, PREDICTED, selectPredicted } from '../../models/prediction-sql.js';
import { formulaOf } from './formula.js';
import type { LinearModel } from './model.js';
import { inputSql, meanSql, probabilitiesSql, scoresSql } from './scoring-sql.js';

const SCORE = 'espalier_score';
const inputName = (input: number): string => `espalier_input${input}`;

/** A model without classes gives its mean as CLASS. */
export async function tableScorer(
  { engine }: Context,
  name: string,
  model: LinearModel,
  table: Table,
  keys: ScoringKeys,
): Promise<TableScorer> {
  const { dialect } = engine;
  const { inputs } = model;
  const formula = formulaOf(model);
  const { used, sizes } = formula;
  const fields = used.map((input) => inputField(table, inputs[input]));
  const read = { fields, seenLabels: used.map((input) => inputs[input].labels) };
  const values = Object.fromEntries(
    used.map((input, at) => [
      inputName(input),
      inputSql(dialect, inputs[input], sizes[input], fields[at], operandSql(dialect, fields[at])),
    ]),
  );
  const scores = scoresSql(dialect, formula, inputName);
  const cellsPerRow = model.terms.length + scores.length;
  if (model.classes) {
    const prediction: LayeredPrediction = {
      layers: [values, { [PREDICTED]: probabilitiesSql(dialect, model, scores) }],
      cellsPerRow,
    };
    return { ...read, ...(await classifierSelects(engine, name, model, prediction, keys)) };
  }
  const prediction: LayeredPrediction = { layers: [values, { [SCORE]: scores[0] }], cellsPerRow };
  const CLASS = meanSql(dialect, model, SCORE);
  return { ...read, select: async (rows) => selectPredicted(dialect, prediction, rows, { CLASS }) };
}
