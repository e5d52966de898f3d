// A stored function in one of the engine's statements. The engine gets the first try, so its own SQL is not slowed.
import { EspalierError } from '../../base/errors.js';
import type { Outcome, RowsListener } from '../../engines/types.js';
import { peekRoutineName } from '../../sql/call.js';
import { Cursor } from '../../sql/cursor.js';
import { fragmentOf } from '../../sql/fragment.js';
import { runSql } from '../evaluate.js';
import type { StackFrame } from '../frame.js';

/** The second is PostgreSQL's answer when it finds the procedure that stands in for the function. */
const NO_SUCH_FUNCTION = ['42883', '42809'];

/** Runs the statement that the engine turned down with `error`, if it names a stored function. Else it fails so again. */
export async function withStoredFunctions(
  frame: StackFrame,
  sql: string,
  error: unknown,
  onRows?: RowsListener,
): Promise<Outcome> {
  const isUnknown = error instanceof EspalierError && NO_SUCH_FUNCTION.includes(error.sqlstate);
  // The search fails if the error has aborted a transaction.
  if (!isUnknown || !(await namesStoredFunction(frame, sql).catch(() => false))) throw error;
  return runSql(frame, fragmentOf(sql), 'statement', onRows);
}

async function namesStoredFunction({ stored }: StackFrame, sql: string): Promise<boolean> {
  const cursor = new Cursor(sql);
  if (!['SELECT', 'VALUES', 'WITH', 'INSERT', 'UPDATE', 'DELETE'].some((verb) => cursor.sees(verb))) return false;
  for (; cursor.peek(); cursor.take()) {
    const name = peekRoutineName(cursor, 0);
    if (name && cursor.peek(name.length)?.text === '(' && (await stored?.find(name))?.callable) return true;
  }
  return false;
}
