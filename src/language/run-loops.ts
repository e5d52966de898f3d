// The turns of each kind of loop.
import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import { BIGINT, INTEGER } from '../engines/types.js';
import { type Fragment, textOf } from '../sql/fragment.js';
import { evaluate, holds, runSql } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { rowsIn } from './run-into.js';
import { VariableScope } from './scope.js';
import type { ForLoop, Loop, RangeLoop } from './syntax.js';

/** Does the work of a part of a statement, so that a failure is placed at that part. */
export type Attempt = <Result>(part: Fragment, work: () => Promise<Result>) => Promise<Result>;

/** Gives the frame for the next turn, or nothing after the last. */
export type NextTurn = () => Promise<StackFrame | undefined> | StackFrame | undefined;

export async function turnsOf(
  frame: StackFrame,
  loop: Loop | ForLoop | RangeLoop,
  attempt: Attempt,
): Promise<NextTurn> {
  if (loop.kind === 'for') return rowTurns(frame, loop, attempt);
  if (loop.kind === 'range') return rangeTurns(frame, loop, attempt);
  const { condition, until } = loop;
  let turns = 0;
  return async () => {
    if (until && turns++ > 0 && (await attempt(until, () => holds(frame, until)))) return undefined;
    return !condition || (await attempt(condition, () => holds(frame, condition))) ? frame : undefined;
  };
}

/** Each column is a variable as `row.column`, and in Db2's loop under its own name too. */
async function rowTurns(frame: StackFrame, { row, query, bareColumns }: ForLoop, attempt: Attempt): Promise<NextTurn> {
  const { columns, rows } = await attempt(query, async () => rowsIn(await runSql(frame, query, 'statement')));
  const prefixes = bareColumns ? ['', `${row}.`] : [`${row}.`];
  let position = 0;
  return () => {
    const values = rows[position++];
    if (!values) return undefined;
    const scope = new VariableScope(frame.scope);
    for (const [index, { name, type }] of columns.entries()) {
      for (const prefix of prefixes) scope.declare(prefix + name.toLowerCase(), { dataType: type }, values[index]);
    }
    return { ...frame, scope };
  };
}

async function rangeTurns(frame: StackFrame, loop: RangeLoop, attempt: Attempt): Promise<NextTurn> {
  const low = await attempt(loop.low, () => bound(frame, loop.low));
  const high = await attempt(loop.high, () => bound(frame, loop.high));
  const type = { dataType: Math.max(-low, high) < 2 ** 31 ? INTEGER : BIGINT };
  const inner = { ...frame, scope: new VariableScope(frame.scope) };
  let turns = 0;
  return () => {
    if (turns > high - low) return undefined;
    inner.scope.declare(loop.name, type, loop.reverse ? high - turns++ : low + turns++);
    return inner;
  };
}

async function bound(frame: StackFrame, expression: Fragment): Promise<number> {
  const { value } = await evaluate(frame, expression);
  if (typeof value === 'number' && Number.isSafeInteger(Math.round(value))) return Math.round(value);
  const message = `A range needs numbers, but ${shorten(textOf(expression))} is ${shorten(JSON.stringify(value))}.`;
  throw new EspalierError('INVALID_DATA', message, { sqlstate: '22018' });
}
