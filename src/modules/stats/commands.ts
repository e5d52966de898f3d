// Where plain statements meet statistics. Every statement passes through here, so the rest is loaded on demand.

import type { Context } from '../../engines/engine.js';
import { viewsIn } from '../../engines/statistics/views.js';
import type { ModuleStatement } from '../../routine/module.js';
import { Cursor } from '../../sql/cursor.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { unquote } from '../../sql/tokens.js';
import { readRunstatsOptions } from './gathering/runstats.js';

const statements = () => import('./statements.js');

/** CUBRID's `UPDATE STATISTICS ON tables|ALL CLASSES|CATALOG CLASSES [WITH FULLSCAN]`. */
export function readUpdateStatistics(cursor: Cursor): ModuleStatement | undefined {
  if (!cursor.accept('UPDATE', 'STATISTICS', 'ON')) return undefined;
  const target = cursor.accept('ALL', 'CLASSES')
    ? 'all'
    : cursor.accept('CATALOG', 'CLASSES')
      ? 'catalog'
      : cursor.list(readTableName);
  const fullScan = cursor.accept('WITH', 'FULLSCAN');
  return {
    command: 'UPDATE STATISTICS',
    async run(context) {
      await (await statements()).update(context, { target, fullScan });
      return [];
    },
  };
}

/** Db2's `RUNSTATS ON TABLE table ...`. */
export function readRunstats(cursor: Cursor): ModuleStatement | undefined {
  if (!cursor.accept('RUNSTATS', 'ON')) return undefined;
  cursor.accept('TABLE');
  const [table, request] = [readTableName(cursor), readRunstatsOptions(cursor)];
  return {
    command: 'RUNSTATS',
    async run(context) {
      await (await statements()).runstats(context, table, request);
      return [];
    },
  };
}

/** CUBRID's `;info stats table`. */
export function readInfoStats(cursor: Cursor): ModuleStatement | undefined {
  if (!cursor.accept(';', 'INFO', 'STATS')) return undefined;
  const table = readTableName(cursor);
  return { command: 'INFO', run: async (context) => (await statements()).describe(context, table) };
}

function readTableName(cursor: Cursor): QualifiedName {
  const readName = (): Name => ({
    quoted: cursor.peek()?.kind === 'quoted',
    text: cursor.identifier('the name of a table'),
  });
  const first = readName();
  return cursor.accept('.') ? { schema: first, name: readName() } : { name: first };
}

/** Gives the statement to run in place of this one. If it reads a SYSSTAT view, the view will be there. */
export async function provideViews(context: Context, sql: string): Promise<string> {
  return /sysstat/i.test(sql) && viewsIn(sql).length > 0 ? (await statements()).withViews(context, sql) : sql;
}

/** For a statement that succeeded. The figures of what it dropped must not pass to a new table of the same name. */
export async function forgetDroppedTables(context: Context, sql: string): Promise<void> {
  const cursor = new Cursor(sql);
  const replaces = cursor.accept('CREATE', 'OR', 'REPLACE', 'TABLE');
  if (!replaces && !['DROP', 'ALTER', 'RENAME'].some((verb) => cursor.sees(verb))) return;
  await (await statements()).forgetDropped(context, replaces ? nameAt(cursor) : undefined);
}

function nameAt(cursor: Cursor): QualifiedName {
  const parts: Name[] = [];
  do {
    const { kind, text = '' } = cursor.take() ?? {};
    parts.push({ text: kind === 'word' ? text : unquote(text), quoted: kind !== 'word' });
  } while (cursor.accept('.'));
  return { schema: parts.at(-2), name: parts[parts.length - 1] };
}
