// Judging models on rows that they did not learn from, with the measures and the predictions of all of them pooled.

import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import type { Output } from '../../columns/outputs.js';
import { fromTable } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { Cell } from '../../engines/types.js';
import type { QualifiedName } from '../../sql/names.js';
import { type ScoreColumn, ScorerInputs, SpooledScores } from '../batch-scoring.js';
import { ClassTally, ErrorTally, type Tally, tallied } from '../judging/tallies.js';
import { TestRows } from '../judging/test-rows.js';
import type { BatchScorer, TrainedModel } from '../kind.js';
import { predictionOutputs } from '../predictions.js';
import { lockModel } from '../save.js';
import { scoredColumns, scoredRows } from '../scored-rows.js';
import { isSupervised, type SupervisedModel } from '../target.js';
import { prepareValidation } from '../training-data.js';
import { rowsWhere } from './folds.js';
import type { ReadyTraining } from './trial.js';

export interface HeldOutPart<Model> {
  readonly context: Context;
  readonly model: Model;
  /** The rows that it is judged on. Without it, all. */
  readonly condition?: string;
  /** Its cells of the output's `constants`. */
  readonly constants?: readonly Cell[];
}

export interface HeldOutRequest<Model> {
  /** The model that will be stored. It has every class of the parts' models. */
  readonly model: Model;
  readonly table: QualifiedName;
  /** Taken one at a time, so that their models need not fit in memory together. */
  readonly parts: AsyncIterable<HeldOutPart<Model>> | Iterable<HeldOutPart<Model>>;
  readonly output?: Output;
  readonly constants?: readonly ScoreColumn[];
}

export function cannotPredict(algorithm: string): EspalierError {
  return new EspalierError(
    'WRONG_MODEL_KIND',
    `A ${algorithm} model predicts no target, so there is nothing to compare with held-out rows. Train it, and use EVALUATE.`,
  );
}

/** Gives the measures by the names of EVALUATE's columns, and writes the predictions. */
export async function judgeHeldOut<Model extends TrainedModel>(
  context: Context,
  { kind, algorithm, slot }: ReadyTraining<Model>,
  { model, table: valtable, parts, output, constants }: HeldOutRequest<Model>,
): Promise<Record<string, number>> {
  const { engine } = context;
  const { batchScorer } = await kind.scoring();
  if (!batchScorer || !isSupervised(model)) throw cannotPredict(algorithm);
  const source = await prepareValidation(context, { valtable }, model);
  const { table } = source;
  const scored = output && (await scoredRows(context, scoredColumns(context, table, model, {})));
  const from = fromTable(engine.dialect, scored?.table ?? table);
  const id = scored?.id;
  if (scored) await checkIds(engine, scored.table, scored.id);
  const tally: Tally = model.classes ? new ClassTally(model.classes.length) : new ErrorTally();
  const scores = id && (await SpooledScores.open(engine, { from, id }));
  try {
    for await (const part of parts) {
      const scorer = withClassesOf(model, part.model, batchScorer(part.model));
      const inputs = new ScorerInputs(engine, scorer, table);
      const rows = await rowsWhere(engine, source.rows, part.condition);
      if (rows.count > 0) await tallied(new TestRows(part.context, model, scorer, { ...source, rows }), tally);
      else await checkNumbersInText(engine, table, inputs.fields);
      // Rows without a target are predicted too.
      await scores?.add(
        part.context,
        scorer,
        inputs,
        await rowsWhere(engine, { from }, part.condition),
        part.constants,
      );
    }
    const measures = tally.measures();
    if (measures.NUMROWS === 0) throw new EspalierError('NO_ROWS', 'No held-out row has a target. Hold out more rows.');
    if (tally instanceof ClassTally && tally.unknownRows > 0) {
      context.notice(`Counted as wrong ${counted(tally.unknownRows, 'row')} with a class that training never saw.`);
    }
    if (output && scored && scores) {
      const [predictions] = await predictionOutputs(
        engine,
        slot.place.name,
        model,
        {},
        { main: scored.keeping(output) },
      );
      if (slot.replaces) await lockModel(engine, slot.replaces);
      await scores.write(engine, predictions, constants);
    }
    return measures;
  } finally {
    scores?.close();
  }
}

/** A fold's model may lack a rare class, which then gets the probability 0. */
function withClassesOf({ classes }: SupervisedModel, part: TrainedModel, scorer: BatchScorer): BatchScorer {
  const own = isSupervised(part) ? part.classes : undefined;
  if (!classes || !own || classes.every((label, k) => label === own[k])) return scorer;
  const places = own.map((label) => classes.indexOf(label));
  return {
    inputs: scorer.inputs,
    knowsEveryLabel: scorer.knowsEveryLabel,
    withThreads: scorer.withThreads?.bind(scorer),
    score(columns, count) {
      const narrow = scorer.score(columns, count);
      const wide = new Float64Array(count * classes.length);
      for (let row = 0; row < count; row++) {
        for (let k = 0; k < own.length; k++) wide[row * classes.length + places[k]] = narrow[row * own.length + k];
      }
      return wide;
    },
  };
}
