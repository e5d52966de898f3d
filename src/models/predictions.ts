// The output tables of a model, from the scores of its `BatchScorer`.
import type { AppendableOutput } from '../columns/append.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import { DOUBLE, INTEGER, VARCHAR } from '../engines/types.js';
import type { ScoreColumn, ScoreOutput } from './batch-scoring.js';
import { isGrouped } from './groups/model.js';
import type { ScoringKeys } from './kind.js';
import { classByThreshold } from './positive-class.js';
import { type PredictionColumn, predictionColumn, type SupervisedModel } from './target.js';

const PROB: ScoreColumn = { name: 'PROB', type: DOUBLE };
const SCORE: ScoreColumn = { name: 'SCORE', type: DOUBLE };
const MOST_INDEXED_CLASSES = 16;

const orNull = (score: number): number | null => (Number.isNaN(score) ? null : score);

/** The likeliest class, and of several the first. */
export function likeliest(probabilities: ArrayLike<number>, at: number, classCount: number): number {
  let best = 0;
  for (let k = 1; k < classCount; k++) if (probabilities[at + k] > probabilities[at + best]) best = k;
  return best;
}

/** A text takes far longer to hand to the engine than a number, while a long CASE is slower still. */
function byIndexIfFew(dialect: Dialect, column: PredictionColumn, classes: readonly string[]): PredictionColumn {
  if (column.type !== VARCHAR || classes.length < 2 || classes.length > MOST_INDEXED_CLASSES) return column;
  const [first, ...others] = classes.map((label) => dialect.text(label));
  const labelAt = (index: string): string =>
    `CASE ${others.map((label, k) => `WHEN ${index} = ${k + 1} THEN ${label}`).join(' ')} ELSE ${first} END`;
  return { type: INTEGER, cellOf: (k) => k, convert: (index) => column.convert(labelAt(index)) };
}

/** A row without a group's model has no class, and ClickHouse casts no NULL to a type that is not Nullable. */
function allowingNull(dialect: Dialect, { type, cellOf, convert }: PredictionColumn): PredictionColumn['convert'] {
  if (type === DOUBLE) return convert;
  const standIn = type === VARCHAR ? dialect.text(String(cellOf(0))) : '0';
  return (sql) => `CASE WHEN ${sql} IS NOT NULL THEN ${convert(`coalesce(${sql}, ${standIn})`)} END`;
}

export async function predictionOutputs(
  engine: Engine,
  name: string,
  model: SupervisedModel,
  keys: ScoringKeys,
  outputs: { readonly main: AppendableOutput; readonly everyClass?: AppendableOutput },
): Promise<ScoreOutput[]> {
  const column = await predictionColumn(engine, name, model);
  const classCount = model.classes?.length;
  const sent = byIndexIfFew(engine.dialect, column, model.classes ?? []);
  const { type, cellOf, convert } = sent;
  const predicted = { name: 'CLASS', type, convert: isGrouped(model) ? allowingNull(engine.dialect, sent) : convert };
  if (!classCount) {
    return [
      {
        output: outputs.main,
        columns: [predicted],
        rowsPerId: 1,
        addCells: (cells, values, at) => cells.push(orNull(values[at])),
      },
    ];
  }
  const { prob, positiveClass: positive } = keys;
  const main: ScoreOutput = {
    output: outputs.main,
    columns: [predicted, ...(prob ? [PROB] : []), ...(positive?.isNamed ? [SCORE] : [])],
    rowsPerId: 1,
    addCells(cells, probabilities, at) {
      const k =
        classByThreshold(positive, (index) => probabilities[at + index]) ?? likeliest(probabilities, at, classCount);
      cells.push(Number.isNaN(probabilities[at]) ? null : cellOf(k));
      if (prob) cells.push(orNull(probabilities[at + k]));
      if (positive?.isNamed) cells.push(orNull(probabilities[at + positive.index]));
    },
  };
  if (!outputs.everyClass) return [main];
  const addCells: ScoreOutput['addCells'] = (cells, probabilities, at, k) =>
    cells.push(cellOf(k), orNull(probabilities[at + k]));
  return [main, { output: outputs.everyClass, columns: [predicted, PROB], rowsPerId: classCount, addCells }];
}

/** The output of a model of clusters, whose scores are the index of a row's cluster and its distance. */
export function clusterOutput(output: AppendableOutput): ScoreOutput {
  return {
    output,
    columns: [
      { name: 'CLUSTER_ID', type: INTEGER },
      { name: 'DISTANCE', type: DOUBLE },
    ],
    rowsPerId: 1,
    addCells: (cells, scores, at) => cells.push(orNull(scores[at] + 1), orNull(scores[at + 1])),
  };
}
