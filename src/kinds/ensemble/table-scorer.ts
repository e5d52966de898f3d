import { inputsSplitOn } from '../../algorithms/ensemble/ensemble.js';
import { outputColumn } from '../../columns/outputs.js';
import type { Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { Layer } from '../../engines/queries/nearest.js';
import type { RowsToScore, ScoringKeys, TableScorer } from '../../models/kind.js';
import { inputField, operandSql } from '../../models/model-columns.js';
import { predictionColumn } from '../../models/target.js';
import type { EnsembleModel } from './model.js';
import { chosenPlace, predictionSql, requireFewNodes } from './scoring-sql.js';

const ID = 'espalier_id';
const ROW = 'espalier_row';
const PREDICTED = 'espalier_predicted';
const PLACE = 'espalier_place';

export async function tableScorer(
  { engine }: Context,
  name: string,
  model: EnsembleModel,
  table: Table,
  { prob, positiveClass: positive }: ScoringKeys,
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
  const predicted = { [PREDICTED]: predictions(ROW) };
  const select = ({ from, id }: RowsToScore, layers: Layer[], columns: Record<string, string>): string => {
    const selected = Object.entries({ ID, ...columns }).map(([column, sql]) => outputColumn(dialect, column, sql));
    return dialect.nearest.select([{ [ID]: id, [ROW]: row }, predicted, ...layers], { from, selected }, cellsPerRow);
  };
  const read = { fields, seenLabels: used.map((input) => inputs[input].labels) };
  if (!classes) return { ...read, select: async (rows) => select(rows, [], { CLASS: `${PREDICTED}[1]` }) };

  const { cellOf, convert } = await predictionColumn(engine, name, model);
  const literals = classes
    .map((_, k) => cellOf(k))
    .map((cell) => (typeof cell === 'number' ? dialect.double(cell) : dialect.text(String(cell))));
  const CLASS = convert(`${dialect.ensembles.array(literals)}[${PLACE}]`);
  const PROB = `${PREDICTED}[${PLACE}]`;
  const columns = {
    CLASS,
    ...(prob && { PROB }),
    ...(positive?.isNamed && { SCORE: `${PREDICTED}[${positive.index + 1}]` }),
  };
  return {
    ...read,
    select: async (rows) => select(rows, [{ [PLACE]: chosenPlace(dialect, PREDICTED, positive) }], columns),
    selectEveryClass: async (rows) =>
      select(rows, [{ [PLACE]: `${dialect.nearest.eachUpTo(classes.length)} + 1` }], { CLASS, PROB }),
  };
}
