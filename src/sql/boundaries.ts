// Where statements end. A shell splits the same text again with each new line, so nothing here remembers earlier statements.
import type { Cursor } from './cursor.js';
import { type Token, wordOf, words } from './tokens.js';

const TRANSACTION_WORDS = words('TRANSACTION WORK ISOLATION READ DEFERRABLE');
/** What an END may close without closing a block. */
const CONTROL_WORDS = words('IF WHILE LOOP REPEAT FOR');
const BEFORE_STATEMENT = words('; : BEGIN ATOMIC THEN ELSE DO LOOP REPEAT');
const VERBS = words(`ALTER ANALYZE BEGIN CALL CHECKPOINT COMMENT COMMIT COPY CREATE DELETE DESCRIBE DROP EXPLAIN GRANT
  INSERT MERGE REVOKE ROLLBACK SELECT SET SHOW TRUNCATE UPDATE VACUUM VALUES WITH ; / @`);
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

/** Whether one of CUBRID's commands comes next. They start with a semicolon and end with the line. */
export function seesClientCommand(cursor: Cursor): boolean {
  CLIENT_COMMAND.lastIndex = cursor.peek()?.start ?? cursor.text.length;
  return CLIENT_COMMAND.test(cursor.text);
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

/** Follows BEGIN, CASE and END through one statement, to know when a semicolon is inside a block. */
export class Nesting {
  private readonly open: ('BEGIN' | 'CASE')[] = [];

  get inBlock(): boolean {
    return this.open.length > 0;
  }

  /** Call for each token before it is taken. `startsBlock` says that the statement is a block. */
  pass(cursor: Cursor, previous: Token | undefined, startsBlock: boolean): void {
    const { open } = this;
    const word = wordOf(cursor.peek());
    const before = wordOf(previous);
    if (!this.inBlock) {
      // PostgreSQL's function bodies are the only blocks within a statement of the engine's.
      if (word === 'BEGIN' && (startsBlock || (previous && cursor.sees('BEGIN', 'ATOMIC')))) open.push(word);
    } else if (word === ';') {
      while (open.at(-1) === 'CASE') open.pop();
    } else if (word === 'BEGIN') {
      if (open.at(-1) === 'BEGIN' && BEFORE_STATEMENT.has(before) && seesBlock(cursor)) open.push(word);
    } else if (before !== '.' && before !== 'AS') {
      if (word === 'CASE' && before !== 'END') open.push(word);
      if (word === 'END' && (open.at(-1) === 'CASE' || !closesControl(cursor))) open.pop();
    }
  }
}

function closesControl(cursor: Cursor): boolean {
  return CONTROL_WORDS.has(wordOf(cursor.peek(1))) || cursor.sees('END', 'CASE');
}
