// The arithmetic of `finishScores` and `predictionsOf` as SQL, operation for operation, so that both give the same.
import { countNodes, WIDEST_EXPONENT } from '../../algorithms/ensemble/ensemble.js';
import { enforceLimit } from '../../base/limits.js';
import type { Field } from '../../columns/expressions.js';
import type { Dialect } from '../../engines/dialect.js';
import { chainSql } from '../../engines/queries/nearest.js';
import { comparesAsNumber, type operandSql } from '../../models/model-columns.js';
import type { PositiveClass } from '../../models/positive-class.js';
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
    predictions: (name) =>
      stagesOf(dialect, model).reduce(
        (array, stage) => ensembles.withArray(array, (items) => ensembles.array(stage(items))),
        ensembles.leafSums(arrays, name),
      ),
  };
}

/** Gives the items of an array from the name of the one before it. */
type ArrayStage = (items: string) => string[];

/** From the sums of the leaves to the predictions. An item after the scores holds what all of them need. */
function stagesOf(
  dialect: Dialect,
  { ensemble: { base, averages, trees, link }, classes }: EnsembleModel,
): ArrayStage[] {
  const { double, ensembles } = dialect;
  const each = (items: string): string[] => base.map((_, at) => `${items}[${at + 1}]`);
  const last = (items: string): string => `${items}[${base.length + 1}]`;
  const exp = (sql: string): string =>
    ensembles.exp(`least(greatest(${sql}, ${double(-WIDEST_EXPONENT)}), ${double(WIDEST_EXPONENT)})`);
  const divisor = averages ? ` / ${double(trees.length)}` : '';
  const links: Record<typeof link, ArrayStage[]> = {
    identity: [],
    log: [(scores) => each(scores).map(exp)],
    logit: [(scores) => [`1 / (1 + ${exp(`-(${scores}[1])`)})`]],
    softmax: [
      (scores) => [...each(scores), ensembles.highest(scores)],
      (scores) => each(scores).map((score) => exp(`${score} - ${last(scores)}`)),
      (powers) => [...each(powers), chainSql(each(powers), '+')],
      (powers) => each(powers).map((power) => `${power} / ${last(powers)}`),
    ],
  };
  const both: ArrayStage = (second) => [`1 - ${second}[1]`, `${second}[1]`];
  return [
    (sums) => each(sums).map((sum, at) => `${double(base[at])} + ${sum}${divisor}`),
    ...links[link],
    ...(classes?.length === 2 ? [both] : []),
  ];
}

/** The place, from 1, of the predicted class, given the name of the array of probabilities. */
export function chosenPlace(dialect: Dialect, probabilities: string, positive?: PositiveClass): string {
  if (positive?.threshold === undefined) return dialect.ensembles.placeOfHighest(probabilities);
  const place = positive.index + 1;
  return `CASE WHEN ${probabilities}[${place}] >= ${dialect.double(positive.threshold)} THEN ${place} ELSE ${3 - place} END`;
}
