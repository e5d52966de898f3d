// Scoring a table in the engine, for any kind of model.
import { checkIds, checkNumbersInText } from '../columns/checks.js';
import { type Output, planOutput, writeOutput, writeQuery } from '../columns/outputs.js';
import { columnSql, findTable, fromTable, type Table } from '../columns/tables.js';
import type { Context, Engine } from '../engines/engine.js';
import type { TableColumn } from '../engines/types.js';
import { errorAbout, type Name, type QualifiedName, showIdentifier } from '../sql/names.js';
import type { ScoringKeys, TableScorer } from './kind.js';
import { columnOrDefault } from './model-columns.js';
import type { ReadableModel } from './stored-model.js';

/** The keys that every PREDICT routine has beside the model. */
export interface ScoringRequest extends ScoringKeys {
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly id?: Name;
  readonly replace: boolean;
  readonly view: boolean;
}

/** Gives the number of rows. */
export async function scoreTable(context: Context, stored: ReadableModel, request: ScoringRequest): Promise<number> {
  const { engine } = context;
  const { kind, name } = stored;
  const { outtableprob, view } = request;
  const table = await findTable(engine, request.intable);
  const rules = { replace: request.replace, reads: [table, ...stored.tables.values()] };
  const output = await planOutput(engine, request.outtable, rules);
  const everyClass = outtableprob && (await planOutput(engine, outtableprob, { ...rules, writes: [output.table] }));
  const model = await kind.fromTables(stored);
  const id = columnOrDefault(table, 'id', request.id, model.idName);
  const { tableScorer } = await kind.scoring();
  const { fields, select, selectEveryClass } = await tableScorer(context, name, model, table, request);
  if (outtableprob && !selectEveryClass) {
    throw errorAbout(outtableprob.name, 'WRONG_MODEL_KIND', `${showIdentifier(name)} predicts no classes.`);
  }
  const rowCount = await checkIds(engine, table, id);
  await checkNumbersInText(engine, table, fields, id);

  context.progress('scoring');
  if (everyClass && selectEveryClass) await writeScores(engine, { table, id }, everyClass, selectEveryClass, view);
  await writeScores(engine, { table, id }, output, select, view);
  return rowCount;
}

/** Writes a table, or a view that scores its rows whenever it is read. */
export async function writeScores(
  engine: Engine,
  { table, id }: { readonly table: Table; readonly id: TableColumn },
  output: Output,
  select: TableScorer['select'],
  view = false,
): Promise<void> {
  const { dialect } = engine;
  // A view must not spell out its own catalog, which is named after a file that may be renamed.
  const source = view && table.catalog === output.table.catalog ? { ...table, catalog: undefined } : table;
  const sql = await select({ from: fromTable(dialect, source), id: columnSql(dialect, id), view });
  if (view) await writeOutput(engine, output, (at) => engine.createView(at, sql), true);
  else await writeQuery(engine, output, sql);
}
