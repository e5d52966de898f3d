// The three ways to hold rows out. Each gives the model to store, and the measures.
import { trainingCondition } from '../../analysis/split.js';
import { asEspalierError, EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { type Output, planOutput } from '../../columns/outputs.js';
import { fromTable } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { INTEGER } from '../../engines/types.js';
import type { QualifiedName } from '../../sql/names.js';
import type { TrainedModel } from '../kind.js';
import { type FoldKeys, foldsOf, rowsWhere } from './folds.js';
import { cannotPredict, type HeldOutPart, judgeHeldOut } from './held-out.js';
import type { FittedModel, ReadyTraining } from './trial.js';

export interface Verdict<Model> {
  readonly fitted: FittedModel<Model>;
  readonly measures: Record<string, number>;
}

interface OutputKeys {
  readonly outtable?: QualifiedName;
  readonly replace: boolean;
}

/** Refuses what it can before the first fit. */
async function prepare<Model extends TrainedModel>(
  { engine }: Context,
  { kind, algorithm, reads, writes }: ReadyTraining<Model>,
  { outtable, replace }: OutputKeys,
): Promise<Output | undefined> {
  if (kind.algorithms[algorithm].miningFunction === 'clustering') throw cannotPredict(algorithm);
  return outtable && planOutput(engine, outtable, { replace, reads, writes });
}

export async function trainAndTest<Model extends TrainedModel>(
  context: Context,
  training: ReadyTraining<Model>,
  keys: OutputKeys & { readonly testtable: QualifiedName },
): Promise<Verdict<Model>> {
  const output = await prepare(context, training, keys);
  const fitted = await training.fit(context, training.rows);
  const { model } = fitted;
  const request = { model, table: keys.testtable, parts: [{ context, model }], output };
  return { fitted, measures: await judgeHeldOut(context, training, request) };
}

export async function splitAndTest<Model extends TrainedModel>(
  context: Context,
  training: ReadyTraining<Model>,
  keys: OutputKeys & { readonly intable: QualifiedName; readonly fraction: number; readonly seed: number },
): Promise<Verdict<Model>> {
  const { engine } = context;
  const { table, id } = training.plan;
  const output = await prepare(context, training, keys);
  const trains = await trainingCondition(engine, table, id, keys);
  const rows = await rowsWhere(engine, training.rows, trains);
  if (rows.count === 0)
    throw new EspalierError('NO_ROWS', `fraction=${keys.fraction} leaves no row to train on. Raise it.`);
  const side = await rowsWhere(engine, { from: fromTable(engine.dialect, table) }, trains);
  const fitted = await training.fit(context, { ...rows, skipped: side.count - rows.count });
  const { model } = fitted;
  const request = { model, table: keys.intable, parts: [{ context, model, condition: `NOT (${trains})` }], output };
  return {
    fitted: { ...fitted, outcome: { ...fitted.outcome, splitfraction: keys.fraction, splitseed: keys.seed } },
    measures: await judgeHeldOut(context, training, request),
  };
}

export async function crossValidate<Model extends TrainedModel>(
  context: Context,
  training: ReadyTraining<Model>,
  keys: OutputKeys & FoldKeys & { readonly intable: QualifiedName },
): Promise<Verdict<Model>> {
  const output = await prepare(context, training, keys);
  const { count } = training.rows;
  if (keys.folds > count) {
    const message = `folds=${keys.folds} is more than the ${counted(count, 'row')} to train on. Use fewer folds.`;
    throw new EspalierError('INVALID_PARAMETER', message);
  }
  const told = new Set<string>();
  const fitted = await training.fit(tellingOnce(context, told, ''), training.rows);
  const parts = foldModels(context, training, keys, told);
  const request = {
    model: fitted.model,
    table: keys.intable,
    parts,
    output,
    constants: [{ name: 'FOLD', type: INTEGER }],
  };
  return { fitted, measures: await judgeHeldOut(context, training, request) };
}

/** For each fold that has rows, the model of all other folds. */
export async function* foldModels<Model extends TrainedModel>(
  outer: Context,
  { plan, rows, fit }: Pick<ReadyTraining<Model>, 'plan' | 'rows' | 'fit'>,
  keys: FoldKeys,
  told = new Set<string>(),
): AsyncGenerator<HeldOutPart<Model>> {
  const { engine } = outer;
  const whole = { from: fromTable(engine.dialect, plan.table) };
  for (const { number, inside, outside } of foldsOf(engine.dialect, plan.id, keys)) {
    outer.progress('validating', (number - 1) / keys.folds);
    if ((await rowsWhere(engine, whole, inside)).count === 0) continue;
    const others = await rowsWhere(engine, rows, outside);
    if (others.count === 0) {
      throw new EspalierError(
        'NO_ROWS',
        `Every row to train on fell in fold ${number}. Use another seed, or more rows.`,
      );
    }
    const context = { ...tellingOnce(outer, told, `Fold ${number}: `), progress: () => {} };
    const { model } = await fit(context, others).catch((error) =>
      Promise.reject(asEspalierError(error).within(`Training without fold ${number}`)),
    );
    yield { context, model, condition: inside, constants: [number] };
  }
}

/** Folds say much the same with other figures, so only the first notice of each wording is passed on. */
function tellingOnce(context: Context, told: Set<string>, prefix: string): Context {
  return {
    ...context,
    notice(text) {
      const wording = text.replace(/\d[\d.,]*( \w+)?/g, '#');
      if (!told.has(wording)) context.notice(prefix + text);
      told.add(wording);
    },
  };
}
