import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import { SQL_DIALECTS, type SqlDialect } from '../engines/engine.js';
import type { StatementReader } from '../routine/module.js';

export function parseSqlDialect(name: string): SqlDialect {
  const dialect = SQL_DIALECTS.find((known) => known === String(name).toLowerCase());
  if (dialect) return dialect;
  throw new EspalierError('INVALID_PARAMETER', `There is no dialect ${shorten(String(name))}. Choose db2 or native.`);
}

/** `SET dialect = ...` and `SET dialect TO ...` stay the engine's: ClickHouse has a setting of that name. */
export const readSetDialect: StatementReader = (cursor) => {
  if (!cursor.sees('SET', 'DIALECT') || cursor.peek(2)?.kind !== 'word' || cursor.sees('SET', 'DIALECT', 'TO'))
    return undefined;
  cursor.skip(2);
  const dialect = parseSqlDialect(cursor.identifier('DB2 or NATIVE'));
  return {
    command: 'SET',
    async run({ engine }) {
      engine.sqlDialect = dialect;
      return [];
    },
  };
};
