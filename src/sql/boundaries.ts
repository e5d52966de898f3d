// Where statements end. A shell splits the same text again with each new line, so nothing here remembers earlier statements.
import type { Cursor } from './cursor.js';
import { type Token, wordOf, words } from './tokens.js';

const TRANSACTION_WORDS = words('TRANSACTION WORK ISOLATION READ DEFERRABLE');
const CURSOR_WORDS = words('CURSOR ASENSITIVE INSENSITIVE NO SCROLL');
export const VERBS =
  words(`ALTER ANALYZE BEGIN CALL CHECKPOINT COMMENT COMMIT COPY CREATE DECLARE DELETE DESCRIBE DROP EXEC
  EXPLAIN GRANT INSERT MERGE REVOKE ROLLBACK SELECT SET SHOW TRUNCATE UPDATE VACUUM VALUES WITH ; / @`);
const OPERATOR = /[-+*/<>=~!@#%^&|`]/;
const CLIENT_COMMAND = /;(info[ \t]+stats|server-output)\b/iy;

/** Whether `[label:] BEGIN` comes next, and opens a block rather than a transaction. */
export function seesBlock(cursor: Cursor): boolean {
  const at = cursor.peek(1)?.text === ':' ? 2 : 0;
  if (wordOf(cursor.peek(at)) !== 'BEGIN') return false;
  const next = cursor.peek(at + 1);
  if (!next || next.text === ';' || next.text === '@' || next.text === '/') return false;
  return !TRANSACTION_WORDS.has(wordOf(next)) && wordOf(cursor.peek(at + 2)) !== 'DEFERRABLE';
}

/** Whether Oracle's `DECLARE ... BEGIN` comes next, rather than a cursor of the engine's or a temporary table. */
export function seesDeclareBlock(cursor: Cursor): boolean {
  if (!cursor.sees('DECLARE') || cursor.peek(1)?.kind !== 'word' || cursor.sees('DECLARE', 'GLOBAL')) return false;
  return !CURSOR_WORDS.has(wordOf(cursor.peek(wordOf(cursor.peek(2)) === 'BINARY' ? 3 : 2)));
}

/** Whether one of CUBRID's commands comes next. They start with a semicolon and end with the line. */
export function seesClientCommand(cursor: Cursor): boolean {
  CLIENT_COMMAND.lastIndex = cursor.peek()?.start ?? cursor.text.length;
  return CLIENT_COMMAND.test(cursor.text);
}

const REPORT_COMMAND = /(COL(UMN)?|BREAK|(UN)?DEFINE|CLEAR)(?=[\s;]|$)(?!\s*:)/iy;

/** Whether one of CLPPlus's commands comes next, and not a label. They end with the line, and no SQL starts like them. */
export function seesReportCommand(cursor: Cursor): boolean {
  REPORT_COMMAND.lastIndex = cursor.peek()?.start ?? cursor.text.length;
  return REPORT_COMMAND.test(cursor.text);
}

/** Whether Db2's IMPORT or LOAD comes next. DuckDB's own have no FROM. */
export function seesImport(cursor: Cursor): boolean {
  return cursor.sees('IMPORT', 'FROM') || cursor.sees('LOAD', 'FROM') || cursor.sees('LOAD', 'CLIENT', 'FROM');
}

export function onOneLine(text: string, before: Token, after: Token): boolean {
  return !text.slice(before.end, after.start).includes('\n');
}

/** Whether the next token is an `@` or `/` that ends a statement. Both are operators too. */
export function seesOtherTerminator(cursor: Cursor, previous: Token): boolean {
  const { text } = cursor;
  const token = cursor.peek() as Token;
  if (token.text !== '@' && token.text !== '/') return false;
  const next = cursor.peek(1);
  const endsLine = !next || !onOneLine(text, token, next);
  if (token.text === '/') return endsLine && !onOneLine(text, previous, token) && (!next || VERBS.has(wordOf(next)));
  if (previous.kind === 'symbol' && OPERATOR.test(previous.text) && previous.text !== '*') return false;
  return endsLine || (previous.end === token.start && token.end < next.start);
}
