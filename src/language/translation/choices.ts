// CASE and COALESCE around our functions. A call in a branch that is not taken must not run: it may have effects, or recurse.
import type { TypedValue } from '../../routine/sql-types.js';
import { fragmentOf, textOf } from '../../sql/fragment.js';
import type { StackFrame } from '../frame.js';
import { itemsInBrackets } from './db2/reading.js';
import { readFunctionCall } from './function-calls.js';
import type { Evaluate, Reference } from './references.js';
import type { SqlRewriter } from './rewriter.js';
import { literalOf } from './values.js';

export async function readChoice(
  frame: StackFrame,
  rewriter: SqlRewriter,
  at: number,
  evaluate: Evaluate,
): Promise<Reference | undefined> {
  const isCase = rewriter.word(at) === 'CASE';
  if (!isCase && !rewriter.sees(at, 'COALESCE', '(')) return undefined;
  const end = rewriter.partner(isCase ? at : at + 1);
  for (let inner = at + 1; inner < end; inner++) {
    if (rewriter.word(inner - 1) === '.' || !(await readFunctionCall(frame, rewriter, inner))) continue;
    return { end, read: () => (isCase ? chosen(frame, rewriter, at, evaluate) : firstValue(rewriter, at, evaluate)) };
  }
  return undefined;
}

async function firstValue(rewriter: SqlRewriter, at: number, evaluate: Evaluate): Promise<TypedValue> {
  let datum: TypedValue = { value: null };
  for (const item of itemsInBrackets(rewriter, at + 1)) {
    datum = await evaluate(rewriter.slice(item));
    if (datum.value !== null) break;
  }
  return datum;
}

async function chosen(frame: StackFrame, rewriter: SqlRewriter, at: number, evaluate: Evaluate): Promise<TypedValue> {
  const end = rewriter.partner(at);
  const marks = [...rewriter.tokens.keys()].filter(
    (index) => index === end || (rewriter.opener(index) === at && /^(WHEN|THEN|ELSE)$/.test(rewriter.word(index))),
  );
  const after = (mark: number) => rewriter.slice({ from: marks[mark] + 1, to: marks[mark + 1] - 1 });
  const operand = marks[0] > at + 1 && (await evaluate(rewriter.slice({ from: at + 1, to: marks[0] - 1 })));
  for (let mark = 0; marks[mark] < end; mark += 2) {
    if (rewriter.word(marks[mark]) === 'ELSE') return evaluate(after(mark));
    const test = operand
      ? fragmentOf(`${literalOf(frame.engine.dialect, operand)} = (${textOf(after(mark))})`)
      : after(mark);
    if ((await evaluate(test)).value) return evaluate(after(mark + 1));
  }
  return { value: null };
}
