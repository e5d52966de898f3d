import { EspalierError } from '../base/errors.js';
import { showBytes, type Task } from '../base/task.js';
import { planOutput } from '../columns/outputs.js';
import type { Context } from '../engines/engine.js';
import type { Name, QualifiedName } from '../sql/names.js';
import type { GroupedModel } from './groups/model.js';
import type { ModelKind, ModelStore, SelectedRows, TrainedModel } from './kind.js';
import { hasId } from './model-columns.js';
import { type Params, PROFILE } from './model-tables.js';
import { lockModel, planModel, saveModel, tablesOfSlot } from './save.js';
import { writeScores } from './score.js';
import { scoredColumns } from './scored-rows.js';
import type { TrainingOverrides } from './validation/trial.js';

/** The keys that say where the results of training go. */
export interface TrainingOutputs {
  readonly model: QualifiedName;
  /** A table for the scores of the training table's rows. */
  readonly outtable?: QualifiedName;
  readonly replace: boolean;
  /** The columns for each of whose values there is a model. */
  readonly by?: readonly Name[];
}

const NO_ID = ['id', ''] as const;

/** Trains and stores a model of any kind. `settings` are recorded with it. A `trial` in the context does the fitting. */
export async function trainModel<Model extends TrainedModel, Keys>(
  context: Context & ModelStore & TrainingOverrides,
  kind: ModelKind<Model, Keys>,
  algorithm: string,
  keys: NoInfer<Keys> & TrainingOutputs,
  settings: Params,
): Promise<Model | GroupedModel<Model>> {
  if (!keys.by) return trainAndStore(context, kind, algorithm, keys, settings);
  if (context.trial) {
    const message = 'by: Held-out rows are scored by one model. Train with by, and measure each group with EVALUATE.';
    throw new EspalierError('INVALID_PARAMETER', message);
  }
  const { kindByGroup } = await import('./groups/by.js');
  return trainAndStore(context, await kindByGroup(context, kind, keys, keys.by), algorithm, keys, settings);
}

async function trainAndStore<Model extends TrainedModel, Keys>(
  context: Context & ModelStore & TrainingOverrides,
  kind: ModelKind<Model, Keys>,
  algorithm: string,
  keys: NoInfer<Keys> & TrainingOutputs,
  settings: Params,
): Promise<Model> {
  const { engine, trial } = context;
  const { replace } = keys;
  const training = await kind.training();
  const plan = await training.plan(context, algorithm, keys);
  const { suffixes } = plan;
  const reads = [...plan.reads, ...(trial?.reads ?? [])];
  const slot = await planModel(engine, keys.model, { kind, suffixes, replace, reads });
  const writes = [...tablesOfSlot(engine, slot, suffixes), ...(slot.replaces?.tables.values() ?? [])];
  const output = keys.outtable && (await planOutput(engine, keys.outtable, { replace, reads, writes }));

  const selected = await training.selectRows(context, plan);
  const fit = async (task: Context, rows: SelectedRows) => ({ ...(await training.fit(task, plan, rows, keys)), rows });
  const { model, details, outcome, rows } = await (trial
    ? trial.run({ kind, algorithm, plan, rows: selected, slot, reads, writes, fit })
    : fit(context, selected));
  if (trial?.discards) return model;

  if (output) {
    context.progress('scoring');
    const { tableScorer } = await kind.scoring();
    const { select } = await tableScorer(context, slot.place.name, model, plan.table, {});
    if (slot.replaces) await lockModel(engine, slot.replaces);
    await writeScores(context, scoredColumns(context, plan.table, model, {}), output, select);
  }
  const { trainingProfile } = await import('./drift/training-profile.js');
  const isPushedDown = (outcome.execution ?? settings.get('execution')?.toLowerCase()) === 'pushdown';
  const profile = await trainingProfile(context, kind, model, plan, rows, isPushedDown);
  await rows.requireUnchanged?.();
  context.progress('writing');
  const params = new Map(settings);
  const record = { rowsused: rows.count, rowsskipped: rows.skipped, ...outcome };
  for (const [name, value] of Object.entries(record)) params.set(name, String(value));
  const { params: own, tables: ofKind } = kind.toTables(model, details);
  const tables = profile ? { ...ofKind, [PROFILE]: profile } : ofKind;
  const content = { kind, algorithm, params: new Map([...params, ...own, ...(hasId(model) ? [] : [NO_ID])]), tables };
  await (context.receive ? context.receive(content, model) : saveModel(context, slot, content));
  return model;
}

export const EXECUTIONS = ['auto', 'memory', 'pushdown'] as const;
export type Execution = (typeof EXECUTIONS)[number];

/** Decides, before any row is read, where the rows are counted. `bytes` is what training in memory would take, or infinite if no amount would do. */
export function chooseExecution(task: Task, wanted: Execution, bytes: number): Exclude<Execution, 'auto'> {
  if (wanted === 'pushdown') return wanted;
  const fits = bytes <= task.memoryBudget;
  const [need, otherWay] = Number.isFinite(bytes)
    ? [
        `the rows need about ${showBytes(bytes)}, ${fits ? 'within' : 'over'} the memory budget of ${showBytes(task.memoryBudget)}`,
        ', or raise the budget with --memory or ESPALIER_MEMORY',
      ]
    : ['the table is too large to train on in memory, whatever the budget', ''];
  if (wanted === 'memory' && !fits) {
    throw new EspalierError('LIMIT_EXCEEDED', `execution=memory: ${need}. Use execution=pushdown${otherWay}.`);
  }
  if (wanted === 'auto' && !(fits && task.isOneOfMany))
    task.notice(`Training in ${fits ? 'memory' : 'the engine'}: ${need}.`);
  return fits ? 'memory' : 'pushdown';
}
