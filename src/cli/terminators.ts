// Db2's `--#SET TERMINATOR x`, after which a statement ends at a line that ends in x.
import { type Statement, splitStatements } from '../sql/statements.js';
import { type Token, tokenize, wordOf, words } from '../sql/tokens.js';

const DIRECTIVE = /^\s*--#SET\s+TERMINATOR\s+(\S{1,2})\s*$/i;
const STORED_CODE = words('PROCEDURE FUNCTION TRIGGER');

/** Every statement of a whole script. */
export function scriptStatements(script: string): Statement[] {
  const pieces: Statement[][] = [];
  let [terminator, pending, firstLine] = [';', '', 1];
  const flush = (text: string, nextLine: number): void => {
    pieces.push(statementsIn(text, terminator).map((each) => ({ ...each, line: each.line + firstLine - 1 })));
    [pending, firstLine] = ['', nextLine];
  };
  for (const [index, line] of script.split('\n').entries()) {
    pending += index + 1 > firstLine ? `\n${line}` : line;
    const directive = DIRECTIVE.exec(line);
    if (directive && lastToken(pending)?.kind !== 'unclosed') {
      flush(pending, index + 2);
      terminator = directive[1];
    } else if (terminator !== ';' && line.includes(terminator)) {
      const end = terminatorAt(pending, terminator);
      if (end !== undefined) flush(pending.slice(0, end), index + 2);
    }
  }
  flush(pending, 0);
  return pieces.flat();
}

const lastToken = (text: string): Token | undefined => [...tokenize(text)].at(-1);

/** Where the terminator starts, if it ends the text but for comments, and is not in quotes. */
function terminatorAt(text: string, terminator: string): number | undefined {
  const code = text.slice(0, lastToken(text)?.end ?? 0).trimEnd();
  const before = code.slice(0, -terminator.length);
  return code.endsWith(terminator) && lastToken(before)?.kind !== 'unclosed' ? before.length : undefined;
}

/** The body of a procedure stays whole. If it were split, --continue would run its statements one by one. */
function statementsIn(text: string, terminator: string): Statement[] {
  const { statements, rest } = splitStatements(text);
  const all = rest ? [...statements, rest] : statements;
  if (terminator === ';' || all.length < 2) return all;
  const tokens = [...tokenize(text)];
  const head = [...tokenize(all[0].text)].map(wordOf);
  const hasBody = head[0] === 'CREATE' && STORED_CODE.has(head[head[1] === 'OR' ? 3 : 1]) && head.includes('BEGIN');
  return hasBody ? [{ text: text.slice(tokens[0].start, tokens.at(-1)?.end), line: all[0].line }] : all;
}
