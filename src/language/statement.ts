// One statement from its text: ours are parsed, checked and run here, and all others go to the engine.

import { type Column, columnsOf, type Outcome, type RowsListener, type Value } from '../engines/types.js';
import { asCallOf } from '../routine/invoke.js';
import { outputColumns } from '../routine/matching.js';
import { Cursor } from '../sql/cursor.js';
import { fragmentOf } from '../sql/fragment.js';
import { isQuery } from '../sql/queries.js';
import { modulesFor } from './bare-calls.js';
import { planCall, resultColumns } from './call.js';
import { check, checkSyntax } from './check.js';
import { evaluate, passOn, runPlainSql } from './evaluate.js';
import { rewrittenByModules, type StackFrame } from './frame.js';
import { recognise, withCallForExec } from './parse.js';
import { type BodyOutcome, runBody } from './run.js';
import { compile } from './stored/changes.js';
import { createsStoredRoutine } from './stored/claims.js';
import { withStoredRoutines } from './stored/directory.js';
import { withStoredFunctions } from './stored/queries.js';
import { unwrapped } from './stored/wrapping.js';
import type { Call, StatementNode } from './syntax.js';
import { mayHoldDb2Forms, type WithoutDb2Forms, withoutDb2Forms } from './translation/db2/index.js';
import { mayNeedTranslating, translate } from './translation/translate.js';

/** What can be known of a statement without running it. */
export type Description =
  | {
      readonly ours: true;
      readonly command: string;
      /** The columns of each result set that it may give, in order. Those of a block or a report are not known beforehand. */
      readonly resultSets: readonly (readonly Column[])[];
    }
  | {
      readonly ours: false;
      /** A statement for the engine to prepare, with the same placeholders and result columns. */
      readonly sql: string;
    };

/** If the statement is a query for the engine, `onRows` gets its rows in place of the outcome. */
export async function runStatement(outer: StackFrame, text: string, onRows?: RowsListener): Promise<Outcome> {
  const sql = withCallForExec(text);
  const own = withStoredRoutines(outer);
  const node = recognise(sql, await modulesFor(own, sql));
  if (!node) {
    const listener = onRows && isQuery(sql) ? onRows : undefined;
    const plain = await toTranslate(outer, sql, true);
    const running = plain
      ? runPlainSql(outer, plain, 'statement', listener)
      : passOn(outer, { sql, parameters: outer.options.parameters ?? [] }, listener);
    return running.catch((error: unknown) => withStoredFunctions(own, sql, error, listener));
  }
  const frame = node.kind === 'block' ? { ...own, block: sql } : own;
  await check(frame, node);
  const run = (): Promise<BodyOutcome> => runBody(frame, node);
  const activation = { title: 'anonymous block', source: sql, isRoutine: false };
  const { resultSets } = await (node.kind === 'block' ? frame.state.callStack.within(activation, run) : run());
  return { command: commandOf(node), resultSets };
}

/** Gives nothing for a statement that goes to the engine just as it was written. */
async function toTranslate(frame: StackFrame, sql: string, runs: boolean): Promise<WithoutDb2Forms | undefined> {
  const isNeeded = mayNeedTranslating(frame, sql);
  if (!isNeeded && !mayHoldDb2Forms(sql)) return undefined;
  const written = fragmentOf(sql);
  const plain = await withoutDb2Forms(frame, written, 'statement', runs);
  return isNeeded || plain.fragment !== written ? plain : undefined;
}

/** Fails on a syntax error, and runs nothing. */
export async function checkStatement(outer: StackFrame, text: string): Promise<void> {
  const sql = withCallForExec(text);
  const own = withStoredRoutines(outer);
  if (createsStoredRoutine(own.engine, unwrapped(sql))) return void (await compile(own.stored, sql));
  const node = recognise(sql, await modulesFor(own, sql));
  const frame = { ...own, block: sql };
  return node ? check(frame, node) : checkSyntax(frame, fragmentOf(sql), 'statement');
}

export async function evaluateText(frame: StackFrame, expression: string): Promise<Value> {
  const cursor = new Cursor(expression);
  const fragment = cursor.fragment('an expression', ',');
  cursor.expectEnd();
  return (await evaluate(withStoredRoutines(frame), fragment)).value;
}

export async function describeStatement(frame: StackFrame, text: string): Promise<Description> {
  const sql = withCallForExec(text);
  const node = recognise(sql, await modulesFor(withStoredRoutines(frame), sql));
  if (node) {
    const resultSets =
      node.kind === 'call' ? await asCallOf(node.routine.name, async () => resultsOf(frame, node)) : [];
    return { ours: true, command: commandOf(node), resultSets };
  }
  const plain = await toTranslate(frame, sql, false);
  const translated = plain ? (await translate(frame, plain.fragment, 'statement')).sql : sql;
  return { ours: false, sql: await rewrittenByModules(frame, translated) };
}

function resultsOf(frame: StackFrame, { routine, arguments: written }: Call): Column[][] {
  if (!('signature' in routine)) {
    const { result } = routine;
    return ('row' in result ? [result.row] : Object.values(result.sets)).map((layout) =>
      resultColumns(frame, routine, columnsOf(layout)),
    );
  }
  const { returned } = planCall(frame, routine, written);
  if (routine.rows) return [columnsOf(routine.rows)];
  return returned.length > 0 ? [outputColumns(routine, returned)] : [];
}

/** The verb that a statement reports. */
function commandOf(node: StatementNode): string {
  if (node.kind === 'module') return node.statement.command;
  return node.kind === 'selectInto' ? 'SET' : node.kind.toUpperCase();
}
