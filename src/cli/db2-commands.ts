// The commands of Db2's command line processor. They are the client's, so no server or job can be made to run them.
import { type Database, EspalierError, type ExecuteOptions, type Outcome } from '../index.js';
import { seesImport } from '../sql/boundaries.js';
import { Cursor } from '../sql/cursor.js';

const done = (command: string): Outcome => ({ command, resultSets: [] });

/** Whether the statement ends its script. */
export const endsScript = (statement: string): boolean => /^(TERMINATE|QUIT)$/i.test(statement);

/** Gives nothing if the statement is no such command. */
export async function runDb2Command(
  db: Database,
  statement: string,
  options: ExecuteOptions,
): Promise<Outcome | undefined> {
  const cursor = new Cursor(statement);
  if (seesImport(cursor)) return db.importFile(statement, options);
  if (cursor.sees('CONNECT', 'TO')) {
    options.onNotice?.('CONNECT TO has no effect. The database is the one that --db names.');
    return done('CONNECT');
  }
  if (/^CONNECT(\s+RESET)?$/i.test(statement)) return done('CONNECT');
  if (/^DISCONNECT\s+\w+$/i.test(statement)) return done('DISCONNECT');
  // Db2 always has a transaction open, so its scripts commit without a BEGIN.
  if (/^COMMIT(\s+WORK)?$/i.test(statement)) return (await db.inTransaction()) ? undefined : done('COMMIT');
  if (cursor.accept('ECHO')) {
    options.onOutput?.(statement.slice(cursor.peek()?.start ?? statement.length));
    return done('ECHO');
  }
  if (cursor.sees('EXPORT', 'TO')) throw refusal('EXPORT', 'Use espalier unload, or run the query with --format csv.');
  if (cursor.sees('LIST', 'TABLES')) throw refusal('LIST TABLES', 'Write SHOW TABLES, or query SYSCAT.TABLES.');
  if (cursor.sees('UPDATE', 'COMMAND', 'OPTIONS', 'USING')) {
    throw refusal(
      'UPDATE COMMAND OPTIONS',
      'Give --continue to go on after errors, and write BEGIN to open a transaction.',
    );
  }
  return undefined;
}

const refusal = (command: string, advice: string): EspalierError =>
  new EspalierError('NOT_SUPPORTED', `Espalier does not have Db2's ${command}. ${advice}`);
