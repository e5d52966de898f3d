// The arithmetic of `finishScores` and `predictionsOf` as SQL, operation for operation, so that both give the same.
import { countNodes, depthOf } from '../../algorithms/ensemble/ensemble.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import type { Field } from '../../columns/expressions.js';
import type { Dialect } from '../../engines/dialect.js';
import { comparesAsNumber, type operandSql } from '../../models/model-columns.js';
import { type ArrayStage, bothClasses, safeExpSql, softmaxStages, throughStages } from '../../models/prediction-sql.js';
import { NEARLY_ZERO, OTHER_CODES } from '../../models/readings.js';
import type { EnsembleInput, EnsembleModel } from './model.js';
import { layOut, type RowEntry } from './tree-arrays.js';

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
  // Each level nests the SQL further, and only an imported tree can have so many.
  for (const tree of ensemble.trees)
    enforceLimit(depthOf(tree), LIMITS.levels, 'levels in a tree, which is too many for SQL', wayOut);
}

export function predictionSql(
  dialect: Dialect,
  model: EnsembleModel,
  fieldOf: (input: number) => Field,
  operandOf: typeof operandSql,
): PredictionSql {
  const { ensembles } = dialect;
  const { arrays, entries } = layOut(model.ensemble);
  const row = entries.map((entry) => {
    const field = fieldOf(entry.input);
    return entrySql(dialect, entry, model.inputs[entry.input], field, operandOf(dialect, field));
  });
  return {
    row: ensembles.array([...row, dialect.double(0)]),
    cellsPerRow: model.ensemble.trees.length * (row.length + 1),
    predictions: (name) => throughStages(dialect, ensembles.leafSums(arrays, name), stagesOf(dialect, model)),
  };
}

/** `sql` is the column's operand. The readings are those of `numberReader`. */
function entrySql(
  { ensembles, double }: Dialect,
  { missingLeft, places }: RowEntry,
  { nominal, labels, reading }: EnsembleInput,
  field: Field,
  sql: string,
): string {
  if (!nominal) {
    const value = reading ? `CASE WHEN abs(${sql}) > ${double(NEARLY_ZERO)} THEN ${sql} END` : sql;
    return `coalesce(${value}, ${double(missingLeft ? -Infinity : Infinity)})`;
  }
  const tested = Array.from(places.keys(), (value) => labels[value]);
  const isText = !comparesAsNumber(field);
  if (!reading) return ensembles.placeAmong({ sql, isText }, isText ? tested : tested.map(Number));
  const code = reading === 'floor' ? `floor(${sql})` : `CASE WHEN ${sql} > -1 THEN floor(abs(${sql})) ELSE ${sql} END`;
  const placeAmong = (codes: readonly string[]): string =>
    ensembles.placeAmong({ sql: code, isText }, codes.map(Number));
  if (!tested.includes(OTHER_CODES)) return placeAmong(tested);
  const isOther = `${sql} IS NOT NULL AND ${placeAmong(labels)} = 0`;
  return `CASE WHEN ${isOther} THEN ${double(tested.indexOf(OTHER_CODES) + 1)} ELSE ${placeAmong(tested)} END`;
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
  const onEach = (inverse: (score: string) => string): ArrayStage[] => [(scores) => each(scores).map(inverse)];
  const logistic = onEach((score) => `1 / (1 + ${exp(`-(${score})`)})`);
  // ClickHouse's natural logarithm has only some ten digits right.
  const ln = (sql: string): string => `log10(${sql}) * ${double(Math.LN10)}`;
  const links: Record<typeof link, ArrayStage[]> = {
    identity: [],
    log: onEach(exp),
    logit: logistic,
    logits: logistic,
    hinge: onEach((score) => `CASE WHEN ${score} > 0 THEN ${double(1)} ELSE ${double(0)} END`),
    softplus: onEach((score) => `greatest(${score}, ${double(0)}) + ${ln(`1 + ${exp(`-abs(${score})`)}`)}`),
    sqrt: onEach((score) => `${score} * abs(${score})`),
    softmax: softmaxStages(dialect, base.length),
  };
  return [
    (sums) => each(sums).map((sum, at) => `${double(base[at])} + ${sum}${divisor}`),
    ...links[link],
    ...(classes?.length === 2 && base.length === 1 ? [bothClasses] : []),
  ];
}
