// Parsing, running and fetching.
import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { SessionContext, StatementVariables } from '../../routine/context.js';
import { DynamicCursors, outOfOrder, type ParsedStatement } from './cursors.js';
import { variableFor, withVariables } from './markers.js';
import { isDdl, oneStatement } from './one-statement.js';

const CHANGES_ROWS = /^(INSERT|UPDATE|DELETE|MERGE)/;

/** A marker that is not bound yet is NULL. */
export function variablesOf({ binds }: ParsedStatement): StatementVariables {
  return new Map([...binds].map(([name, bind]) => [variableFor(name), bind?.datum ?? { value: null }]));
}

export async function parse({ session, interpreter }: SessionContext, id: number, text: string): Promise<void> {
  const cursors = session.stateOf(DynamicCursors);
  const cursor = cursors.cursor(id);
  // After a failure, EXECUTE must not run the statement before this one.
  cursor.statement = undefined;
  cursors.rowCount = 0;
  const written = oneStatement(text);
  const { sql, markers } = isDdl(written) ? { sql: undefined, markers: [] } : withVariables(written);
  const statement = { sql, binds: new Map(markers.map((name) => [name, undefined])), defined: new Map(), fetched: 0 };
  if (sql === undefined) await interpreter.run(written);
  else await interpreter.check(sql, variablesOf(statement));
  cursor.statement = statement;
}

/** Gives the number of rows that it changed, or NULL where the engine does not count them. */
export async function execute({ session, interpreter }: SessionContext, id: number): Promise<number | null> {
  const cursors = session.stateOf(DynamicCursors);
  const [cursor, statement] = [cursors.cursor(id), cursors.statement(id)];
  if (statement.sql === undefined) return 0;
  for (const [name, bind] of statement.binds) {
    if (bind) continue;
    const message = `:${name} has no value. Bind it with one of the BIND_VARIABLE routines.`;
    throw new EspalierError('MISSING_PARAMETER', message, { sqlstate: '07001' });
  }
  statement.result = statement.row = undefined;
  statement.fetched = 0;
  cursor.isRunning = true;
  try {
    const { command, resultSets, rowCount, variables } = await interpreter.execute(
      statement.sql,
      variablesOf(statement),
    );
    for (const [name, bind] of statement.binds) if (bind) bind.datum = variables.get(variableFor(name)) ?? bind.datum;
    statement.result = resultSets[0];
    return CHANGES_ROWS.test(command) ? (rowCount ?? statement.result?.rows.length ?? null) : 0;
  } finally {
    cursor.isRunning = false;
  }
}

export function fetchRow({ session }: SessionContext, id: number): number {
  const cursors = session.stateOf(DynamicCursors);
  const statement = cursors.statement(id);
  if (!statement.result) throw outOfOrder(`Cursor ${id} has no rows to fetch. Call EXECUTE with a query first.`);
  const row = statement.result.rows[statement.fetched];
  if (!row) return 0;
  statement.row = row;
  statement.fetched++;
  cursors.rowCount++;
  return 1;
}

export async function executeAndFetch(context: SessionContext, id: number, exact: boolean): Promise<number> {
  await execute(context, id);
  const count = context.session.stateOf(DynamicCursors).statement(id).result?.rows.length ?? 1;
  if (!exact || count === 1) return fetchRow(context, id);
  const message = `The query gives ${counted(count, 'row')}, and exact asks for one.`;
  if (count === 0) throw new EspalierError('NO_ROWS', message, { sqlstate: '02000' });
  throw new EspalierError('INVALID_DATA', message, { sqlstate: '21000' });
}
