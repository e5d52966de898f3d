// Scoring a table in the engine, for any kind of model.

import { EspalierError } from '../base/errors.js';
import { type AppendableOutput, planAppendable, writeOrAppend } from '../columns/append.js';
import { checkIds, checkNumbersInText } from '../columns/checks.js';
import { writeOutput } from '../columns/outputs.js';
import { columnSql, findTable, fromTable, type Table } from '../columns/tables.js';
import type { Context, Engine } from '../engines/engine.js';
import type { TableColumn } from '../engines/types.js';
import { type Name, type QualifiedName, showIdentifier } from '../sql/names.js';
import type { ScoringKeys, TableScorer } from './kind.js';
import { columnOrDefault } from './model-columns.js';
import { type PositiveKeys, positiveClassOf, requireClasses } from './positive-class.js';
import { predictionOutputs } from './predictions.js';
import type { ReadableModel } from './stored-model.js';
import { isSupervised } from './target.js';
import type { Execution } from './train.js';
import { countUnseen, noteUnseen } from './unseen-values.js';

/** The keys of the PREDICT routines beside the model. */
export interface ScoringRequest extends Omit<ScoringKeys, 'positiveClass'>, PositiveKeys {
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly id?: Name;
  readonly replace: boolean;
  readonly view: boolean;
  readonly append?: boolean;
  readonly execution?: Execution;
}

/** Gives the number of rows. */
export async function scoreTable(context: Context, stored: ReadableModel, request: ScoringRequest): Promise<number> {
  const { engine } = context;
  const { kind, name } = stored;
  const { outtableprob, view, replace, append, execution } = request;
  const scoring = await kind.scoring();
  const { tableScorer } = scoring;
  const batchScorer = scoring.predictsInEngine ? undefined : scoring.batchScorer;
  refuseConflicts(request);
  if (execution === 'memory' && !batchScorer) {
    const message = `execution=memory: ${showIdentifier(name)} is a ${stored.algorithm} model, which the engine always scores. Leave execution out.`;
    throw new EspalierError('WRONG_MODEL_KIND', message);
  }
  const table = await findTable(engine, request.intable);
  const rules = { replace, append, reads: [table, ...stored.tables.values()] };
  const output = await planAppendable(engine, request.outtable, rules);
  const everyClass = outtableprob && (await planAppendable(engine, outtableprob, { ...rules, writes: [output.table] }));
  const model = await kind.fromTables(stored);
  if (request.prob) requireClasses(name, model, 'prob');
  if (outtableprob) requireClasses(name, model, 'outtableprob');
  const keys = { ...request, positiveClass: positiveClassOf(name, model, request, (text) => context.notice(text)) };
  const id = columnOrDefault(table, 'id', request.id, model.idName);
  const from = fromTable(engine.dialect, table);
  if (batchScorer && !view && execution !== 'pushdown' && isSupervised(model)) {
    const { ScorerInputs, writeBatchScores } = await import('./batch-scoring.js');
    const scorer = batchScorer(model);
    const inputs = new ScorerInputs(engine, scorer, table);
    const outputs = await predictionOutputs(engine, name, model, keys, { main: output, everyClass });
    const count = await checkIds(engine, table, id);
    await checkNumbersInText(engine, table, inputs.fields, id);
    await writeBatchScores(context, scorer, inputs, { from, count, id }, outputs);
    return count;
  }
  const { fields, seenLabels, select, selectEveryClass } = await tableScorer(context, name, model, table, keys);
  const rowCount = await checkIds(engine, table, id);
  await checkNumbersInText(engine, table, fields, id);
  if (seenLabels && !view) noteUnseen(context, fields, await countUnseen(engine, from, fields, seenLabels));

  context.progress('scoring');
  if (everyClass && selectEveryClass) await writeScores(engine, { table, id }, everyClass, selectEveryClass, view);
  await writeScores(engine, { table, id }, output, select, view);
  return rowCount;
}

function refuseConflicts({ view, append, execution }: ScoringRequest): void {
  const other = append ? 'append=true' : execution === 'memory' && 'execution=memory';
  if (!view || !other) return;
  throw new EspalierError(
    'INVALID_PARAMETER',
    `${other} does not go with view=true, since the engine scores a view's rows whenever it is read. Keep one.`,
  );
}

/** Writes a table, or a view that scores its rows whenever it is read. */
export async function writeScores(
  engine: Engine,
  { table, id }: { readonly table: Table; readonly id: TableColumn },
  output: AppendableOutput,
  select: TableScorer['select'],
  view = false,
): Promise<void> {
  const { dialect } = engine;
  // A view must not spell out its own catalog, which is named after a file that may be renamed.
  const source = view && table.catalog === output.table.catalog ? { ...table, catalog: undefined } : table;
  const sql = await select({ from: fromTable(dialect, source), id: columnSql(dialect, id), view });
  if (view) await writeOutput(engine, output, (at) => engine.createView(at, sql), true);
  else await writeOrAppend(engine, output, sql);
}
