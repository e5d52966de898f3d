import { tokenize } from './tokens.js';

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

export function splitStatements(script: string): Script {
  const statements: Statement[] = [];
  let line = 1;
  let countedTo = 0;
  const statementAt = (start: number, end: number): Statement => {
    for (; countedTo < start; countedTo++) if (script[countedTo] === '\n') line++;
    return { text: script.slice(start, end), line };
  };

  let open: { start: number; end: number } | undefined;
  for (const token of tokenize(script)) {
    if (token.text !== ';') {
      open = { start: open?.start ?? token.start, end: token.end };
    } else if (open) {
      statements.push(statementAt(open.start, open.end));
      open = undefined;
    }
  }
  return open ? { statements, rest: statementAt(open.start, open.end) } : { statements };
}
