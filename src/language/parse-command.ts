import type { Cursor } from '../sql/cursor.js';
import type { Name, QualifiedName } from '../sql/names.js';
import type { Command } from './steps.js';

/** Reads one of the fixed commands of Db2's and CUBRID's clients, if one comes next. */
export function readCommand(cursor: Cursor): Command | undefined {
  if (cursor.accept('SET', 'SERVEROUTPUT')) {
    const on = readSwitch(cursor);
    if (!on || !cursor.accept('SIZE')) return { kind: 'serverOutput', on };
    return {
      kind: 'serverOutput',
      on,
      bytes: cursor.accept('UNLIMITED') ? 2 ** 31 - 1 : cursor.integer(0, 2 ** 31 - 1),
    };
  }
  if (cursor.accept(';', 'SERVER', '-', 'OUTPUT')) {
    return { kind: 'serverOutput', on: readSwitch(cursor), heading: '<DBMS_OUTPUT>' };
  }
  if (cursor.accept(';', 'INFO', 'STATS')) return { kind: 'describeStatistics', table: readTableName(cursor) };
  if (!cursor.accept('UPDATE', 'STATISTICS', 'ON')) return undefined;
  const target = cursor.accept('ALL', 'CLASSES')
    ? 'all'
    : cursor.accept('CATALOG', 'CLASSES')
      ? 'catalog'
      : cursor.list(readTableName);
  return { kind: 'updateStatistics', target, fullScan: cursor.accept('WITH', 'FULLSCAN') };
}

function readSwitch(cursor: Cursor): boolean {
  if (cursor.accept('ON')) return true;
  if (cursor.accept('OFF')) return false;
  throw cursor.unexpected('ON or OFF');
}

function readTableName(cursor: Cursor): QualifiedName {
  const readName = (): Name => ({
    quoted: cursor.peek()?.kind === 'quoted',
    text: cursor.identifier('the name of a table'),
  });
  const first = readName();
  return cursor.accept('.') ? { schema: first, name: readName() } : { name: first };
}
