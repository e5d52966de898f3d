// Scoring a table in the engine, for any kind of model.

import { EspalierError } from '../base/errors.js';
import { type AppendableOutput, planAppendable, writeOrAppend } from '../columns/append.js';
import { checkIds, checkNumbersInText, countRows } from '../columns/checks.js';
import type { Field } from '../columns/expressions.js';
import { writeOutput } from '../columns/outputs.js';
import { columnSql, findTable, fromTable, refuseQuery } from '../columns/tables.js';
import { type Context, ROW_BY_ROW } from '../engines/engine.js';
import { type QualifiedName, showIdentifier } from '../sql/names.js';
import { type ContributionKeys, planContributions } from './contributions/plan.js';
import type { ScoringKeys, TableScorer } from './kind.js';
import { type PositiveKeys, positiveClassOf, requireClasses } from './positive-class.js';
import { clusterOutput, predictionOutputs } from './predictions.js';
import { type KeepingKeys, type ScoredColumns, scoredColumns, scoredRows, viewSelect } from './scored-rows.js';
import { markingViews } from './scoring-views.js';
import type { ReadableModel } from './stored-model.js';
import { isSupervised } from './target.js';
import type { Execution } from './train.js';
import { countUnseen, noteUnseen } from './unseen-values.js';

/** The keys of the PREDICT routines beside the model. */
export interface ScoringRequest
  extends Omit<ScoringKeys, 'positiveClass'>,
    PositiveKeys,
    KeepingKeys,
    ContributionKeys {
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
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
  const needsEngine = scoring.predictsInEngine || scoring.engineKeys?.some((key) => Reflect.get(request, key));
  const batchScorer = needsEngine ? undefined : scoring.batchScorer;
  refuseConflicts(request);
  if (view)
    refuseQuery(
      request.intable,
      'A query runs once, and view=true scores rows whenever it is read. Make a view of the query.',
    );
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
  const columns = scoredColumns(context, table, model, request);
  const writes = [output.table, ...(everyClass ? [everyClass.table] : [])];
  const writeContributions = await planContributions(context, stored, model, keys, { ...rules, writes });
  const checkRows = async (fields: readonly Field[], { table, id }: Omit<ScoredColumns, 'kept'>): Promise<number> => {
    const count = await (id ? checkIds(engine, table, id) : countRows(engine, table));
    await checkNumbersInText(engine, table, fields, id);
    return count;
  };
  if (!view) await scoring.noteUnscored?.(context, model, table);
  const asksForEngine = view || execution === 'pushdown';
  const inMemory = !asksForEngine && (execution === 'memory' || !scoring.isQuickerInEngine?.(engine.dialect, model));
  const scorer = inMemory ? batchScorer?.(model) : undefined;
  if (scorer && (isSupervised(model) || scorer.distanceBetween)) {
    const { ScorerInputs, writeBatchScores } = await import('./batch-scoring.js');
    const inputs = new ScorerInputs(engine, scorer, table);
    const rows = await scoredRows(context, columns);
    const main = rows.keeping(output);
    const outputs = isSupervised(model)
      ? await predictionOutputs(engine, name, model, keys, { main, everyClass: everyClass && rows.keeping(everyClass) })
      : [clusterOutput(main)];
    const count = await checkRows(inputs.fields, rows);
    const from = fromTable(engine.dialect, rows.table);
    await writeBatchScores(context, scorer, inputs, { from, count, id: rows.id }, outputs);
    await writeContributions?.(columns, count);
    return count;
  }
  const inEngine = await tableScorer(context, name, model, table, keys);
  const { fields, seenLabels, select, selectEveryClass } = markingViews(context, stored, table, inEngine);
  const rows = view ? columns : await scoredRows(context, columns);
  const rowCount = await checkRows(fields, rows);
  const from = fromTable(engine.dialect, rows.table);
  if (seenLabels && !view) noteUnseen(context, fields, await countUnseen(engine, from, fields, seenLabels));

  context.progress('scoring');
  if (everyClass && selectEveryClass) await writeScores(context, columns, everyClass, selectEveryClass, view);
  await writeScores(context, columns, output, select, view);
  await inEngine.requireUnchanged?.();
  await writeContributions?.(columns, rowCount);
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
  context: Context,
  columns: ScoredColumns,
  output: AppendableOutput,
  select: TableScorer['select'],
  view = false,
): Promise<void> {
  const { engine } = context;
  const { dialect } = engine;
  if (!view) {
    const { table, id, keeping } = await scoredRows(context, columns);
    const sql = await select({ from: fromTable(dialect, table), id: columnSql(dialect, id), view });
    return writeOrAppend(engine, keeping(output), sql, ROW_BY_ROW);
  }
  const { table } = columns;
  // A view must not spell out its own catalog, which is named after a file that may be renamed.
  const catalog = table.catalog === output.table.catalog ? undefined : table.catalog;
  const sql = await viewSelect(context, { ...columns, table: { ...table, catalog, heldIn: undefined } }, select);
  await writeOutput(engine, output, (at) => engine.createView(at, sql), true);
}
