import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import type { Outcome, RowsListener } from '../engines/types.js';
import { contextFor } from '../routine/invoke.js';
import type { TypedValue } from '../routine/sql-types.js';
import { type Fragment, textOf } from '../sql/fragment.js';
import { withOurAdvice } from './bare-calls.js';
import { rewrittenByModules, type StackFrame } from './frame.js';
import { evaluateLocally, literalValue } from './local.js';
import { refuseAmbiguity } from './translation/ambiguity.js';
import { readChoice } from './translation/choices.js';
import { withDb2Advice } from './translation/db2/advice.js';
import { type WithoutDb2Forms, withoutDb2Forms } from './translation/db2/index.js';
import { inputsOf, readFunctionCall } from './translation/function-calls.js';
import { type Evaluate, readReference } from './translation/references.js';
import { SqlRewriter } from './translation/rewriter.js';
import { type FragmentRole, type Translation, translate } from './translation/translate.js';

/** Hands a statement to the engine, in sight of the modules that watch SQL. Give `onRows` only with a query. */
export async function passOn(
  frame: StackFrame,
  { sql, parameters }: Pick<Translation, 'sql' | 'parameters'>,
  onRows?: RowsListener,
): Promise<Outcome> {
  const { engine, options, state } = frame;
  const rewritten = await rewrittenByModules(frame, sql);
  const running = onRows
    ? engine.stream(rewritten, parameters, onRows, options.onNotice).then(() => ({ command: 'SELECT', resultSets: [] }))
    : engine.execute(rewritten, parameters, options.onNotice);
  const outcome = await running.catch((error: unknown) =>
    Promise.reject(withDb2Advice(sql, withOurAdvice(frame, sql, error))),
  );
  // The statement may have been committed, so it is too late to cancel.
  const context = contextFor(frame, 'SQL', { ...options, signal: undefined });
  await engine.cancellable(undefined, async () => {
    for (const module of state.modules) await module.afterSql?.(context, sql);
  });
  return outcome;
}

export async function runSql(
  frame: StackFrame,
  fragment: Fragment,
  role: FragmentRole,
  onRows?: RowsListener,
): Promise<Outcome> {
  return runPlainSql(frame, await withoutDb2Forms(frame, fragment, role, true), role, onRows);
}

export async function runPlainSql(
  frame: StackFrame,
  { fragment, before }: WithoutDb2Forms,
  role: FragmentRole,
  onRows?: RowsListener,
): Promise<Outcome> {
  const translation = await translate(frame, fragment, role, { evaluate: (index) => evaluate(frame, index) });
  await refuseAmbiguity(frame, fragment, role, translation.names);
  if (before.length === 0) return passOn(frame, translation, onRows);
  return frame.engine.atomically(async () => {
    for (const sql of before) await frame.engine.execute(sql);
    return passOn(frame, translation, onRows);
  });
}

/**
 * A lone literal, variable or call needs no query, and that is the only way in which an array is a value.
 * `isConverted` says that the caller needs no more of the type than its kind.
 */
export async function evaluate(frame: StackFrame, expression: Fragment, isConverted = false): Promise<TypedValue> {
  const { tokens } = expression;
  const literal = tokens.length === 1 ? literalValue(tokens[0]) : undefined;
  if (literal) return literal;
  const local = evaluateLocally(frame.scope, expression);
  if (local?.type && (isConverted || local.type.kind === 'text' || !frame.engine.dialect.hasOwnResultTypes))
    return local;
  const rewriter = new SqlRewriter(expression);
  const inner: Evaluate = (part) => evaluate(frame, part);
  const reference = readReference(frame, rewriter, 0) ?? (await readChoice(frame, rewriter, 0, inner));
  if (reference?.end === tokens.length - 1) return reference.read(inner);
  const call = await readFunctionCall(frame, rewriter, 0);
  if (call?.end === tokens.length - 1) {
    await inputsOf(call);
    return frame.callFunction(frame, call.procedure, call.arguments);
  }

  const { columns, rows } = (await runSql(frame, expression, 'expression')).resultSets[0];
  if (rows.length !== 1) {
    throw new EspalierError(
      'INVALID_DATA',
      `${shorten(textOf(expression))} gives ${rows.length} rows, not one value.`,
      { sqlstate: '21000' },
    );
  }
  return { value: rows[0][0], type: columns[0].type };
}

/** NULL does not hold. */
export async function holds(frame: StackFrame, condition: Fragment): Promise<boolean> {
  const { value } = await evaluate(frame, condition, true);
  if (value === null || typeof value === 'boolean' || typeof value === 'number') return Boolean(value);
  throw new EspalierError(
    'UNSUPPORTED_TYPE',
    `${shorten(textOf(condition))} is no condition. Compare it with something.`,
  );
}
