import {
  onOneLine,
  seesBlock,
  seesClientCommand,
  seesDeclareBlock,
  seesImport,
  seesOtherTerminator,
  seesReportCommand,
} from './boundaries.js';
import { Cursor } from './cursor.js';
import { Nesting } from './nesting.js';
import { type Token, wordOf } from './tokens.js';

export interface Statement {
  /** From the first token to the last, without the terminator. */
  readonly text: string;
  /** The line of the script that the statement starts on, from 1. */
  readonly line: number;
}

export interface Script {
  readonly statements: Statement[];
  /** A last statement that has no terminator yet. */
  readonly rest?: Statement;
}

/** A statement ends at `;`, at `@` that ends a line, or at `/` on a line of its own. A block ends at its END. */
export function splitStatements(script: string): Script {
  const statements: Statement[] = [];
  const cursor = new Cursor(script);
  let line = 1;
  let countedTo = 0;
  for (let first = cursor.peek(); first; first = cursor.peek()) {
    const isCommand = seesClientCommand(cursor) || seesReportCommand(cursor);
    if (!isCommand && (cursor.accept(';') || cursor.accept('@') || cursor.accept('/'))) continue;
    const { last, ended } = isCommand ? takeLine(cursor) : takeStatement(cursor);
    for (; countedTo < first.start; countedTo++) if (script[countedTo] === '\n') line++;
    const statement = { text: script.slice(first.start, last.end), line };
    if (!ended) return { statements, rest: statement };
    statements.push(statement);
  }
  return { statements };
}

/** Every statement of a script that is complete as it stands. */
export function statementsOf(script: string): string[] {
  const { statements, rest } = splitStatements(script);
  return (rest ? [...statements, rest] : statements).map(({ text }) => text);
}

interface StatementEnd {
  readonly last: Token;
  readonly ended: boolean;
}

function takeLine(cursor: Cursor): StatementEnd {
  let last = cursor.take() as Token;
  for (
    let next = cursor.peek();
    next && next.text !== ';' && onOneLine(cursor.text, last, next);
    next = cursor.peek()
  ) {
    last = cursor.take() as Token;
  }
  return { last, ended: true };
}

/** Leaves the terminator to be skipped. */
function takeStatement(cursor: Cursor): StatementEnd {
  const isBlock = seesBlock(cursor) || seesDeclareBlock(cursor);
  const label = isBlock && cursor.peek(1)?.text === ':' ? wordOf(cursor.peek()) : undefined;
  const readsFile = seesImport(cursor);
  const nesting = new Nesting(cursor);
  let last: Token | undefined;
  while (cursor.peek()) {
    const isDelimiter = readsFile && wordOf(last) === 'COLDEL' && last?.end === cursor.peek()?.start;
    if (last && !isDelimiter && ((cursor.sees(';') && !nesting.inBlock) || seesOtherTerminator(cursor, last)))
      return { last, ended: true };
    const wasInBlock = nesting.inBlock;
    nesting.pass(last);
    last = cursor.take() as Token;
    if (isBlock && wasInBlock && !nesting.inBlock) {
      return { last: wordOf(cursor.peek()) === label ? (cursor.take() as Token) : last, ended: true };
    }
  }
  return { last: last as Token, ended: false };
}
