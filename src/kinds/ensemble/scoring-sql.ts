// The arithmetic of `finishScores` and `predictionsOf` as SQL, operation for operation, so that both give the same.
import { countNodes } from '../../algorithms/ensemble/ensemble.js';
import { enforceLimit } from '../../base/limits.js';
import type { Field } from '../../columns/expressions.js';
import type { Dialect } from '../../engines/dialect.js';
import { comparesAsNumber, type operandSql } from '../../models/model-columns.js';
import { type ArrayStage, bothClasses, safeExpSql, softmaxStages, throughStages } from '../../models/prediction-sql.js';
import type { EnsembleModel } from './model.js';
import { layOut } from './tree-arrays.js';

export interface PredictionSql {
  /** The array that stands for a row, from the table's columns. */
  readonly row: string;
  /** How many numbers an engine may hold for one row while it walks the trees. */
  readonly cellsPerRow: number;
  /** Given that array, another with the predicted number, or with the probability of each class. */
  predictions(row: string): string;
}

export function requireFewNodes(dialect: Dialect, { ensemble }: EnsembleModel, wayOut: string): void {
  const things = "nodes in the model, which is too many for this engine's SQL";
  enforceLimit(countNodes(ensemble.trees), dialect.ensembles.mostNodes, things, wayOut);
}

export function predictionSql(
  dialect: Dialect,
  model: EnsembleModel,
  fieldOf: (input: number) => Field,
  operandOf: typeof operandSql,
): PredictionSql {
  const { ensembles } = dialect;
  const { arrays, entries } = layOut(model.ensemble);
  const row = entries.map(({ input, missingLeft, places }) => {
    const field = fieldOf(input);
    const sql = operandOf(dialect, field);
    if (!field.nominal) return `coalesce(${sql}, ${dialect.double(missingLeft ? -Infinity : Infinity)})`;
    const labels = Array.from(places.keys(), (value) => model.inputs[input].labels[value]);
    const isText = !comparesAsNumber(field);
    return ensembles.placeAmong({ sql, isText }, isText ? labels : labels.map(Number));
  });
  return {
    row: ensembles.array([...row, dialect.double(0)]),
    cellsPerRow: model.ensemble.trees.length * (row.length + 1),
    predictions: (name) => throughStages(dialect, ensembles.leafSums(arrays, name), stagesOf(dialect, model)),
  };
}

/** From the sums of the leaves to the predictions. */
function stagesOf(
  dialect: Dialect,
  { ensemble: { base, averages, trees, link }, classes }: EnsembleModel,
): ArrayStage[] {
  const { double } = dialect;
  const each = (items: string): string[] => base.map((_, at) => `${items}[${at + 1}]`);
  const exp = (sql: string): string => safeExpSql(dialect, sql);
  const divisor = averages ? ` / ${double(trees.length)}` : '';
  const links: Record<typeof link, ArrayStage[]> = {
    identity: [],
    log: [(scores) => each(scores).map(exp)],
    logit: [(scores) => [`1 / (1 + ${exp(`-(${scores}[1])`)})`]],
    softmax: softmaxStages(dialect, base.length),
  };
  return [
    (sums) => each(sums).map((sum, at) => `${double(base[at])} + ${sum}${divisor}`),
    ...links[link],
    ...(classes?.length === 2 ? [bothClasses] : []),
  ];
}
