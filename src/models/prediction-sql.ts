// For kinds whose SQL gives each row an array: of its predicted number, or of the probability of each class.
import { WIDEST_EXPONENT } from '../base/floats.js';
import { outputColumn } from '../columns/outputs.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import { chainSql, type Layer } from '../engines/queries/nearest.js';
import { classExpression } from './exchange/sql.js';
import type { RowsToScore, ScoringKeys, TableScorer } from './kind.js';
import type { PositiveClass } from './positive-class.js';
import { predictionColumn, type SupervisedModel } from './target.js';

const ID = 'espalier_id';
const PLACE = 'espalier_place';
/** What the last layer of a `LayeredPrediction` defines. */
export const PREDICTED = 'espalier_predicted';

/** Gives the items of an array from the name of the one before it. */
export type ArrayStage = (items: string) => string[];

export function throughStages({ ensembles }: Dialect, first: string, stages: readonly ArrayStage[]): string {
  return stages.reduce((array, stage) => ensembles.withArray(array, (items) => ensembles.array(stage(items))), first);
}

export function clampSql({ double }: Dialect, sql: string, least: number, most: number): string {
  return `least(greatest(${sql}, ${double(least)}), ${double(most)})`;
}

/** Neither overflows nor underflows, which are errors on some engines. */
export function safeExpSql(dialect: Dialect, sql: string): string {
  return dialect.ensembles.exp(clampSql(dialect, sql, -WIDEST_EXPONENT, WIDEST_EXPONENT));
}

/** From so many scores to probabilities. An item after the scores holds what all of them need. */
export function softmaxStages(dialect: Dialect, count: number): ArrayStage[] {
  const each = (items: string): string[] => Array.from({ length: count }, (_, at) => `${items}[${at + 1}]`);
  const last = (items: string): string => `${items}[${count + 1}]`;
  return [
    (scores) => [...each(scores), dialect.ensembles.highest(scores)],
    (scores) => each(scores).map((score) => safeExpSql(dialect, `${score} - ${last(scores)}`)),
    (powers) => [...each(powers), chainSql(each(powers), '+')],
    (powers) => each(powers).map((power) => `${power} / ${last(powers)}`),
  ];
}

/** From the probability of the second of two classes. */
export const bothClasses: ArrayStage = (second) => [`1 - ${second}[1]`, `${second}[1]`];

/** The place, from 1, of the predicted class, given the name of the array of probabilities. */
function chosenPlace(dialect: Dialect, probabilities: string, positive?: PositiveClass): string {
  if (positive?.threshold === undefined) return dialect.ensembles.placeOfHighest(probabilities);
  const place = positive.index + 1;
  return `CASE WHEN ${probabilities}[${place}] >= ${dialect.double(positive.threshold)} THEN ${place} ELSE ${3 - place} END`;
}

/** What `KindExpression.expression` gives, from the expression for the array. */
export function predictionExpression(
  dialect: Dialect,
  { classes, target }: SupervisedModel,
  predicted: string,
  positive?: PositiveClass,
): string {
  const { array, withArray } = dialect.ensembles;
  if (!classes || (positive && positive.threshold === undefined))
    return `(${predicted})[${(positive?.index ?? 0) + 1}]`;
  const place = withArray(predicted, (probabilities) => chosenPlace(dialect, probabilities, positive));
  return classExpression(dialect, target, (literal) => `${array(classes.map(literal))}[${place}]`);
}

export interface LayeredPrediction {
  /** The first reads the table, and the last defines `PREDICTED`. */
  readonly layers: readonly Layer[];
  /** How many numbers an engine may hold for one row. */
  readonly cellsPerRow: number;
}

/** A SELECT of the id and some columns, which may use what the layers define. */
export function selectPredicted(
  dialect: Dialect,
  { layers: [first, ...layers], cellsPerRow }: LayeredPrediction,
  { from, id }: RowsToScore,
  columns: Readonly<Record<string, string>>,
): string {
  const selected = Object.entries({ ID, ...columns }).map(([name, sql]) => outputColumn(dialect, name, sql));
  return dialect.nearest.select([{ [ID]: id, ...first }, ...layers], { from, selected }, cellsPerRow);
}

/** The SELECTs of a classifier whose `PREDICTED` is the array of probabilities. */
export async function classifierSelects(
  engine: Engine,
  name: string,
  model: SupervisedModel,
  { layers, cellsPerRow }: LayeredPrediction,
  { prob, positiveClass: positive }: ScoringKeys,
): Promise<Required<Pick<TableScorer, 'select' | 'selectEveryClass'>>> {
  const { dialect } = engine;
  const { classes = [] } = model;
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
  const at = (place: string): LayeredPrediction => ({ layers: [...layers, { [PLACE]: place }], cellsPerRow });
  return {
    select: async (rows) => selectPredicted(dialect, at(chosenPlace(dialect, PREDICTED, positive)), rows, columns),
    selectEveryClass: async (rows) =>
      selectPredicted(dialect, at(`${dialect.nearest.eachUpTo(classes.length)} + 1`), rows, { CLASS, PROB }),
  };
}
