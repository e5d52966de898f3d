import { seesBlock, seesDeclareBlock } from './boundaries.js';
import type { Cursor } from './cursor.js';
import { type Token, wordOf, words } from './tokens.js';

/** What an END may close without closing a block. */
const CONTROL_WORDS = words('IF WHILE LOOP REPEAT FOR CASE');
const BEFORE_STATEMENT = words('; BEGIN ATOMIC THEN ELSE DO LOOP REPEAT');
/** What may follow IS in an expression. */
const PREDICATES = words('NULL NOT TRUE FALSE UNKNOWN DISTINCT JSON DOCUMENT NORMALIZED NFC NFD NFKC NFKD');

/** How much of `CREATE PROCEDURE` or `CREATE FUNCTION` has passed, while a body of statements may still follow. */
type Heading = 'PROCEDURE' | 'FUNCTION' | 'RETURNS' | 'RETURN';

/** Follows BEGIN, CASE and END through the statement that comes next, to know when a semicolon is inside a block. */
export class Nesting {
  /** DECLARE stands for Oracle's declarations, which last until their BEGIN. */
  private readonly open: ('BEGIN' | 'CASE' | 'DECLARE')[] = [];
  private readonly startsBlock: boolean;
  private heading?: Heading;
  private brackets = 0;
  private inHandlerHeading = false;

  constructor(private readonly cursor: Cursor) {
    this.startsBlock = seesBlock(cursor);
    if (seesDeclareBlock(cursor)) this.open.push('DECLARE');
    const kind = cursor.sees('CREATE') && wordOf(cursor.peek(cursor.sees('CREATE', 'OR', 'REPLACE') ? 3 : 1));
    if (kind === 'PROCEDURE' || kind === 'FUNCTION') this.heading = kind;
  }

  get inBlock(): boolean {
    return this.open.length > 0;
  }

  /** Call for each token before it is taken. */
  pass(previous: Token | undefined): void {
    const word = wordOf(this.cursor.peek());
    if (this.inBlock) this.passInBlock(word, previous);
    // PostgreSQL's function bodies are the only blocks within a statement of the engine's.
    else if (word === 'BEGIN' && (this.startsBlock || (previous && this.cursor.sees('BEGIN', 'ATOMIC')))) {
      this.openBody('BEGIN');
    } else if (this.heading) this.passInHeading(word, wordOf(previous));
  }

  private openBody(part: 'BEGIN' | 'DECLARE'): void {
    this.open.push(part);
    this.heading = undefined;
  }

  private passInHeading(word: string, before: string): void {
    const { cursor, heading } = this;
    if (word === '(') this.brackets++;
    if (word === ')') this.brackets--;
    if (this.brackets > 0 || ['.', 'PROCEDURE', 'FUNCTION'].includes(before)) return;
    if (word === 'BEGIN') this.openBody('BEGIN');
    else if (word === 'RETURNS') this.heading = word;
    // Oracle's RETURN names a type. After RETURNS, it starts a body of one expression.
    else if (word === 'RETURN') this.heading = heading === 'FUNCTION' ? word : undefined;
    else if (word === 'IS' || word === 'AS') {
      const next = cursor.peek(1);
      this.heading = undefined;
      // A function without a type is a macro of DuckDB's or ClickHouse's.
      if (heading !== 'FUNCTION' && next?.kind === 'word' && !PREDICATES.has(wordOf(next))) this.openBody('DECLARE');
    }
  }

  private passInBlock(word: string, previous: Token | undefined): void {
    const { cursor, open } = this;
    const before = wordOf(previous);
    const inStatements = open.at(-1) === 'BEGIN';
    if (word === ';') {
      while (open.at(-1) === 'CASE') open.pop();
      this.inHandlerHeading = false;
    } else if (word === 'BEGIN') {
      const followsLabel = before === ':' || (before === '>' && cursor.text[(previous as Token).start - 1] === '>');
      const startsStatement = BEFORE_STATEMENT.has(before) || followsLabel || this.inHandlerHeading;
      if (open.at(-1) === 'DECLARE' && [';', 'DECLARE', 'IS', 'AS'].includes(before)) open.splice(-1, 1, word);
      else if (inStatements && startsStatement && seesBlock(cursor)) open.push(word);
      this.inHandlerHeading = false;
    } else if (before !== '.' && before !== 'AS') {
      if (cursor.sees('HANDLER', 'FOR')) this.inHandlerHeading = true;
      // The CASE statement ends with END CASE, so only the expression needs following.
      if (word === 'CASE' && before !== 'END' && !(inStatements && BEFORE_STATEMENT.has(before))) open.push(word);
      if (word === 'END' && (open.at(-1) === 'CASE' || !CONTROL_WORDS.has(wordOf(cursor.peek(1))))) open.pop();
    }
  }
}
