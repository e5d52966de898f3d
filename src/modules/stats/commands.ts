// Where plain statements meet statistics. Every statement passes through here, so the rest is loaded on demand.

import type { Context } from '../../engines/engine.js';
import { viewsIn } from '../../engines/statistics/views.js';
import type { ResultSet } from '../../engines/types.js';
import { Cursor } from '../../sql/cursor.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { unquote } from '../../sql/tokens.js';
import type { UpdateRequest } from './statements.js';

const statements = () => import('./statements.js');

/** `UPDATE STATISTICS`. It makes its own transactions. */
export async function updateStatistics(context: Context, request: UpdateRequest): Promise<void> {
  await (await statements()).update(context, request);
}

/** `;info stats table`. */
export async function describeStatistics(context: Context, table: QualifiedName): Promise<ResultSet[]> {
  return (await statements()).describe(context, table);
}

/** Gives the statement to run in place of this one. If it reads a SYSSTAT view, the view will be there. */
export async function beforeStatement(context: Context, sql: string): Promise<string> {
  return /sysstat/i.test(sql) && viewsIn(sql).length > 0 ? (await statements()).withViews(context, sql) : sql;
}

/** For a statement that succeeded. The figures of what it dropped must not pass to a new table of the same name. */
export async function afterStatement(context: Context, sql: string): Promise<void> {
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
