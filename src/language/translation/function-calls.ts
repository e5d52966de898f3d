// Calls of our functions within SQL. Each is evaluated once by us, or written as SQL that the engine evaluates for each row.
import { EspalierError } from '../../base/errors.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { asCallOf } from '../../routine/invoke.js';
import { matchArguments, noSignature } from '../../routine/matching.js';
import type { Procedure } from '../../routine/procedure.js';
import { type Argument, peekRoutineName, readArguments } from '../../sql/call.js';
import { Cursor } from '../../sql/cursor.js';
import { type Fragment, textOf } from '../../sql/fragment.js';
import { type Token, words } from '../../sql/tokens.js';
import type { StackFrame } from '../frame.js';
import { findFunction, resultOf } from '../functions.js';
import { isIdentifier, valuePositions } from './positions.js';
import { readReference } from './references.js';
import { SqlRewriter } from './rewriter.js';

export interface FunctionCall {
  readonly procedure: Procedure;
  readonly arguments: readonly Argument[];
  /** The index of its last token. */
  readonly end: number;
}

/** The words that give the same for each row, if what they are applied to does. */
const CONSTANT_WORDS = words(`NULL TRUE FALSE DEFAULT NOT CASE WHEN CAST COALESCE NULLIF UPPER LOWER TRIM LENGTH SUBSTR
  SUBSTRING REPLACE REPEAT CHR ABS MOD ROUND FLOOR CEIL SYSDATE CURRENT CURRENT_DATE CURRENT_TIMESTAMP`);
const LONGEST_NAME = 6;

/** A name in a loop is looked up once. */
const found = new WeakMap<Token, Procedure | undefined>();

/** The call that starts at a token, if there is one. */
export async function readFunctionCall(
  frame: StackFrame,
  rewriter: SqlRewriter,
  at: number,
): Promise<FunctionCall | undefined> {
  if (!isIdentifier(rewriter, at) || !['.', '('].includes(rewriter.word(at + 1))) return undefined;
  const { source, tokens } = rewriter.slice({ from: at, to: at + LONGEST_NAME });
  const name = peekRoutineName(new Cursor(source, tokens), 0);
  if (!name) return undefined;
  const open = at + name.length;
  const hasBrackets = rewriter.word(open) === '(';
  if (!found.has(tokens[0])) found.set(tokens[0], await findFunction(frame, name));
  const procedure = found.get(tokens[0]);
  if (!procedure || (!hasBrackets && namesTable(rewriter, rewriter.word(at)))) return undefined;
  if (!hasBrackets) return { procedure, arguments: [], end: open - 1 };

  const end = Math.max(rewriter.partner(open), open);
  enforceLimit(depthWithin(rewriter, open), LIMITS.nesting, 'levels of brackets in a call', 'Use variables.');
  return { procedure, arguments: readArguments(new Cursor(source, rewriter.tokens.slice(open, end + 1))), end };
}

/** In `SELECT utl_raw.length FROM t AS utl_raw`, the name is a column's. */
function namesTable(rewriter: SqlRewriter, word: string): boolean {
  return rewriter.tokens.some((_, at) => rewriter.word(at) === word && rewriter.word(at + 1) !== '.');
}

function depthWithin(rewriter: SqlRewriter, open: number): number {
  let [depth, deepest] = [0, 0];
  for (let at = open; at < rewriter.partner(open); at++) {
    depth += Math.sign(rewriter.partner(at) - at);
    deepest = Math.max(deepest, depth);
  }
  return deepest;
}

/** The arguments that go in, by the names of their parameters. Fails if they do not match the function. */
export function inputsOf({ procedure, arguments: written }: FunctionCall): Promise<ReadonlyMap<string, Fragment>> {
  return asCallOf(procedure.name, async () => {
    const inputs = new Map<string, Fragment>();
    for (const [key, { value }] of matchArguments(procedure, written)) {
      const { mode } = procedure.signature[key];
      if (mode === 'OUT' && key === resultOf(procedure))
        throw noSignature(procedure, `${key} is the function's value, so it takes no argument.`);
      if (mode !== 'OUT' && textOf(value).toUpperCase() !== 'DEFAULT') inputs.set(key, value);
    }
    return inputs;
  });
}

/** Whether a call surely gives the same for each row of a query. */
export async function isConstant(frame: StackFrame, call: FunctionCall): Promise<boolean> {
  if (!call.procedure.isStable) return false;
  for (const { value } of call.arguments) {
    const rewriter = new SqlRewriter(value);
    const positions = valuePositions(rewriter, 0);
    for (let at = 0; at < value.tokens.length; at++) {
      if (!positions[at]) continue;
      const reference = readReference(frame, rewriter, at);
      const inner = reference ? undefined : await readFunctionCall(frame, rewriter, at);
      if (inner && !(await isConstant(frame, inner))) return false;
      const known = reference ?? inner;
      if (known) at = known.end;
      else if (isIdentifier(rewriter, at) && !CONSTANT_WORDS.has(rewriter.word(at))) return false;
    }
  }
  return true;
}

export function notForEachRow({ procedure }: FunctionCall): EspalierError {
  return new EspalierError(
    'NOT_SUPPORTED',
    `The engine cannot evaluate ${procedure.name} for each row, and its value may differ between rows. ` +
      'Put its value in a variable first, or call it in a FOR loop.',
  );
}
