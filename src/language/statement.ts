// One statement from its text: ours are parsed, checked and run here, and all others go to the engine.
import { type Column, columnsOf, type Outcome, type Value } from '../engines/types.js';
import { asCallOf } from '../routine/invoke.js';
import { outputColumns } from '../routine/matching.js';
import { Cursor } from '../sql/cursor.js';
import { fragmentOf } from '../sql/fragment.js';
import { planCall } from './call.js';
import { check, checkSyntax } from './check.js';
import { evaluate, passOn, runSql } from './evaluate.js';
import { type Frame, rewrittenByModules } from './frame.js';
import { recognise } from './recognise.js';
import { Run } from './run.js';
import type { Call, Step } from './steps.js';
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

export async function runStatement(outer: Frame, sql: string): Promise<Outcome> {
  const step = recognise(sql, outer.state.modules);
  if (!step) {
    if (mayNeedTranslating(sql, outer.state.modules)) return runSql(outer, fragmentOf(sql), 'statement');
    return passOn(outer, { sql, parameters: outer.options.parameters ?? [] });
  }
  const frame = step.kind === 'block' ? { ...outer, block: sql } : outer;
  await check(frame, step);
  const run = new Run();
  await run.step(frame, step);
  return { command: commandOf(step), resultSets: run.resultSets };
}

/** Fails on a syntax error, and runs nothing. */
export function checkStatement(outer: Frame, sql: string): Promise<void> {
  const step = recognise(sql, outer.state.modules);
  const frame = { ...outer, block: sql };
  return step ? check(frame, step) : checkSyntax(frame, fragmentOf(sql), 'statement');
}

export async function evaluateText(frame: Frame, expression: string): Promise<Value> {
  const cursor = new Cursor(expression);
  const fragment = cursor.fragment('an expression', ',');
  cursor.expectEnd();
  return (await evaluate(frame, fragment)).value;
}

export async function describeStatement(frame: Frame, sql: string): Promise<Description> {
  const step = recognise(sql, frame.state.modules);
  if (step) {
    const resultSets =
      step.kind === 'call' ? await asCallOf(step.routine.name, async () => resultsOf(frame, step)) : [];
    return { ours: true, command: commandOf(step), resultSets };
  }
  const translated = mayNeedTranslating(sql, frame.state.modules)
    ? (await translate(frame, fragmentOf(sql), 'statement')).sql
    : sql;
  return { ours: false, sql: await rewrittenByModules(frame, translated) };
}

function resultsOf(frame: Frame, { routine, arguments: written }: Call): Column[][] {
  if (!('signature' in routine)) {
    const { result } = routine;
    return ('row' in result ? [result.row] : Object.values(result.sets)).map(columnsOf);
  }
  const { returned } = planCall(frame, routine, written);
  return returned.length > 0 ? [outputColumns(routine, returned)] : [];
}

/** The verb that a statement reports. */
function commandOf(step: Step): string {
  if (step.kind === 'module') return step.statement.command;
  return step.kind === 'selectInto' ? 'SET' : step.kind.toUpperCase();
}
