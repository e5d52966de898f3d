// CUBRID's SHOW statements. What does not read as one of them is the engine's.
import { Cursor } from '../../sql/cursor.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { type Token, unquote } from '../../sql/tokens.js';

export type ShowSubject =
  | { readonly what: 'TABLES' | 'TIMEZONES'; readonly full: boolean }
  | { readonly what: 'COLUMNS' | 'HEAP CAPACITY'; readonly full: boolean; readonly table: QualifiedName }
  | { readonly what: 'INDEX' | 'CREATE TABLE' | 'CREATE VIEW'; readonly table: QualifiedName }
  | { readonly what: 'INDEX CAPACITY'; readonly table: QualifiedName; readonly index?: Name }
  | { readonly what: 'GRANTS'; readonly role: string }
  | { readonly what: 'COLLATION' | 'ACCESS STATUS' | 'EXEC STATISTICS' | 'TRANSACTION TABLES' };

export interface ShowStatement {
  readonly subject: ShowSubject;
  readonly like?: string;
  readonly where?: readonly Token[];
}

function readParts(cursor: Cursor): Name[] {
  const parts: Name[] = [];
  do parts.push({ quoted: cursor.peek()?.kind === 'quoted', text: cursor.identifier('a name') });
  while (cursor.accept('.'));
  return parts;
}

const qualified = (parts: readonly Name[]): QualifiedName => ({ schema: parts.at(-2), name: parts[parts.length - 1] });

function readSubject(cursor: Cursor): ShowSubject | undefined {
  const table = (): QualifiedName => qualified(readParts(cursor));
  const acceptsOf = (...nouns: string[]): boolean =>
    nouns.some((noun) => cursor.accept(noun, 'FROM') || cursor.accept(noun, 'IN'));
  if (cursor.accept('ALL', 'INDEXES', 'CAPACITY', 'OF')) return { what: 'INDEX CAPACITY', table: table() };
  if (cursor.accept('ALL', 'HEAP', 'CAPACITY', 'OF')) return { what: 'HEAP CAPACITY', full: true, table: table() };
  if (cursor.accept('HEAP', 'CAPACITY', 'OF')) return { what: 'HEAP CAPACITY', full: false, table: table() };
  if (cursor.accept('INDEX', 'CAPACITY', 'OF')) {
    const parts = readParts(cursor);
    if (parts.length < 2) throw cursor.unexpected('table.index');
    return { what: 'INDEX CAPACITY', table: qualified(parts.slice(0, -1)), index: parts.at(-1) };
  }
  if (acceptsOf('INDEX', 'INDEXES', 'KEYS')) return { what: 'INDEX', table: table() };
  if (cursor.accept('CREATE', 'TABLE')) return { what: 'CREATE TABLE', table: table() };
  if (cursor.accept('CREATE', 'VIEW')) return { what: 'CREATE VIEW', table: table() };
  if (cursor.accept('GRANTS', 'FOR')) return { what: 'GRANTS', role: cursor.identifier('a role') };
  if (cursor.accept('COLLATION')) return { what: 'COLLATION' };
  if (cursor.accept('ACCESS', 'STATUS')) return { what: 'ACCESS STATUS' };
  if (cursor.accept('EXEC', 'STATISTICS', 'ALL') || cursor.accept('EXEC', 'STATISTICS'))
    return { what: 'EXEC STATISTICS' };
  if (cursor.accept('TRAN', 'TABLES') || cursor.accept('TRANSACTION', 'TABLES')) return { what: 'TRANSACTION TABLES' };
  const full = cursor.accept('FULL');
  if (acceptsOf('COLUMNS', 'FIELDS')) return { what: 'COLUMNS', full, table: table() };
  const what = (['TABLES', 'TIMEZONES'] as const).find((noun) => cursor.accept(noun));
  return what && { what, full };
}

const isEnded = (cursor: Cursor): boolean => !cursor.peek() || (cursor.sees(';') && !cursor.peek(1));

export function parseShow(sql: string): ShowStatement | undefined {
  const cursor = new Cursor(sql);
  if (['DESC', 'DESCRIBE', 'EXPLAIN'].some((verb) => cursor.accept(verb))) {
    if (!['word', 'quoted'].includes(cursor.peek()?.kind ?? '') || cursor.sees('SELECT')) return undefined;
    const table = qualified(readParts(cursor));
    return isEnded(cursor) ? { subject: { what: 'COLUMNS', full: false, table } } : undefined;
  }
  const subject = cursor.accept('SHOW') ? readSubject(cursor) : undefined;
  if (!subject) return undefined;
  const hasPattern = cursor.peek(1)?.text.startsWith("'") && cursor.accept('LIKE');
  const like = hasPattern ? unquote(cursor.take()?.text ?? '') : undefined;
  const where = !hasPattern && cursor.accept('WHERE') ? cursor.fragment('a condition').tokens : undefined;
  return isEnded(cursor) ? { subject, like, where } : undefined;
}
