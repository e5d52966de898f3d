// The two pieces of SQL that a job consists of.
import { asEspalierError, EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import type { Interpreter } from '../../routine/context.js';
import { timestamp } from '../../routine/sql-types.js';
import { peekRoutineName } from '../../sql/call.js';
import { Cursor } from '../../sql/cursor.js';
import { statementsOf } from '../../sql/statements.js';
import { words } from '../../sql/tokens.js';
import { isCron, nextOnClock } from './cron.js';
import { instant, secondsOf } from './times.js';

/** The statements that look like the name of a procedure, with or without arguments. */
const LOOK_ALIKES = words(
  'ANALYZE VACUUM CHECKPOINT CLUSTER BEGIN COMMIT ROLLBACK SELECT VALUES EXPLAIN DESCRIBE SUMMARIZE',
);

/** The statements of a job. The name of a procedure stands for its CALL. */
export function statementsIn(what: string): string[] {
  const statements = statementsOf(what).map((statement) =>
    namesProcedure(statement) ? `CALL ${statement}` : statement,
  );
  if (statements.length === 0)
    throw new EspalierError('INVALID_PARAMETER', 'Expected a statement, a block or the name of a procedure.');
  return statements;
}

function namesProcedure(statement: string): boolean {
  const cursor = new Cursor(statement);
  const found = peekRoutineName(cursor, 0);
  if (!found || (found.length === 1 && LOOK_ALIKES.has(found.name))) return false;
  cursor.skip(found.length);
  if (cursor.accept('(')) {
    cursor.takeUntil(')');
    cursor.accept(')');
  }
  return !cursor.peek();
}

export function checkWhat(interpreter: Interpreter, what: string): Promise<void> {
  return about('what', async () => {
    for (const statement of statementsIn(what)) await interpreter.check(statement);
  });
}

/** The SQL for when a job is to run after the run that starts now. NULL means never. */
export function nextInstant(engine: Engine, interpreter: Interpreter, interval: string | null): Promise<string> {
  return about('interval', async () => {
    if (interval === null) return instant(engine, null);
    const [[started]] = await engine.query(`SELECT ${secondsOf(engine.jobs().now)}`);
    const value = isCron(interval)
      ? await nextOnClock(interval, timestamp.convert((await interpreter.evaluate('SYSDATE')) as string))
      : await interpreter.evaluate(interval);
    if (value === null) return instant(engine, null);
    const time = timestamp.convert(value);
    const [[due]] = await engine.query(`SELECT ${secondsOf(instant(engine, time, interval))}`);
    if (Number(due) > Number(started)) return `to_timestamp(${due})`;
    throw new EspalierError(
      'INVALID_PARAMETER',
      `It gives ${time}, which is not in the future, so the job would run again at once. Give a later time, such as TRUNC(SYSDATE) + 1.`,
    );
  });
}

function about<Result>(parameter: string, work: () => Promise<Result>): Promise<Result> {
  return work().catch((error: unknown) => Promise.reject(asEspalierError(error).within(parameter)));
}
