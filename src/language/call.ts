import { EspalierError } from '../base/errors.js';
import { inDialect } from '../columns/name-case.js';
import { BLOB, type Column, type Outcome } from '../engines/types.js';
import { asCallOf, invoke, outcomeWith, type ProcedureOutcome, runProcedure } from '../routine/invoke.js';
import { matchArguments, noSignature, outputNames } from '../routine/matching.js';
import type { Procedure } from '../routine/procedure.js';
import type { Routine } from '../routine/routine.js';
import { anyValue, type TypedValue } from '../routine/sql-types.js';
import type { Argument } from '../sql/call.js';
import { type Fragment, textOf } from '../sql/fragment.js';
import { type ParameterItem, parseParameterString } from '../sql/parameter-string.js';
import { unquote } from '../sql/tokens.js';
import { assign } from './assign.js';
import { withPortableBytes } from './bytes.js';
import { evaluate } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { resultOf } from './functions.js';
import { asTarget } from './parse-simple.js';
import type { AssignmentTarget, Call } from './syntax.js';

/** Where a call's arguments come from and go to, by the declared names of their parameters. */
export interface CallPlan {
  readonly given: string[];
  readonly inputs: Map<string, Fragment>;
  readonly targets: Map<string, AssignmentTarget>;
  /** The OUT parameters that come back as a row. */
  readonly returned: string[];
}

export function planCall({ block, scope }: StackFrame, procedure: Procedure, written: readonly Argument[]): CallPlan {
  const matched = matchArguments(procedure, written);
  const inputs = new Map<string, Fragment>();
  const targets = new Map<string, AssignmentTarget>();
  for (const [key, { value }] of matched) {
    const { mode, presence } = procedure.signature[key];
    const lone = value.tokens.length === 1 ? value.tokens[0].text : '';
    if (lone.toUpperCase() === 'DEFAULT') {
      if (presence === 'required' || presence === 'notNull') throw noSignature(procedure, `${key} has no default.`);
      matched.delete(key);
      continue;
    }
    if (lone === '?' && mode === 'IN') throw noSignature(procedure, `${key} is no OUT parameter, so it needs a value.`);
    if (lone !== '?' && mode !== 'OUT') inputs.set(key, value);
    // Clients of PostgreSQL hold the place of an OUT parameter with NULL, or with a placeholder.
    if (mode === 'IN' || /^(\?|null|\$\d+)$/i.test(lone)) continue;
    const named = asTarget(value);
    // A module's constant and a column of FOR look like a row's field.
    const target = named?.field && !scope.find(named.name) ? undefined : named;
    if (target && (block !== undefined || target.name.startsWith('@'))) targets.set(key, target);
    else if (mode === 'OUT')
      throw noSignature(procedure, `${key} is an OUT parameter. Give a variable, or ? to get a row.`);
  }
  const comesBack = (key: string): boolean =>
    !targets.has(key) && matched.has(key) && (block === undefined || matched.get(key)?.value.tokens[0].text === '?');
  return { given: [...matched.keys()], inputs, targets, returned: outputNames(procedure).filter(comesBack) };
}

/** A routine's result columns, by the names that they have in the connection's dialect. */
export function resultColumns({ engine }: StackFrame, { db2Columns }: Routine, columns: readonly Column[]): Column[] {
  const renamed = engine.sqlDialect === 'db2' ? db2Columns : undefined;
  return columns.map((column) => ({ ...column, name: renamed?.[column.name] ?? column.name }));
}

async function callRoutine(frame: StackFrame, routine: Routine, written: readonly Argument[]): Promise<Outcome> {
  const outcome = await invoke(frame, routine, () => itemsOf(frame, written), frame.options);
  if (frame.engine.sqlDialect !== 'db2') return outcome;
  const resultSets = outcome.resultSets.map(({ columns, rows }) => ({
    columns: resultColumns(frame, routine, columns),
    rows: Array.from(inDialect(frame.engine, columns, rows), (row) => [...row]),
  }));
  return { ...outcome, resultSets };
}

export function runCall(frame: StackFrame, { routine, arguments: written }: Call): Promise<Outcome> {
  if (!('signature' in routine)) return callRoutine(frame, routine, written);
  return asCallOf(routine.name, async () => {
    const outcome = await callProcedure(frame, routine, written);
    return outcomeWith(routine, outcome.returned, outcome);
  });
}

/** Evaluates the arguments, runs a procedure or function, and assigns what comes out. Call within `asCallOf`. */
export async function callProcedure(
  frame: StackFrame,
  procedure: Procedure,
  written: readonly Argument[],
): Promise<ProcedureOutcome & Pick<CallPlan, 'returned'>> {
  const { given, inputs, targets, returned } = planCall(frame, procedure, written);
  const values = new Map<string, TypedValue>(given.map((key) => [key, { value: null }]));
  for (const [key, input] of inputs) {
    const { type } = procedure.signature[key];
    const datum = await argumentValue(frame, input);
    values.set(key, type === anyValue || type.dataType.name === BLOB.name ? withPortableBytes(datum) : datum);
  }
  const expressions = new Map([...inputs].map(([key, input]) => [key, textOf(input)]));
  const outcome = await runProcedure(frame, procedure, values, frame.options, expressions);
  for (const [key, target] of targets) await assign(frame, target, outcome.outputs[key]);
  return { ...outcome, returned };
}

/** IBM's syntax diagrams show arguments in double quotes, so those count as text too. */
async function argumentValue(frame: StackFrame, argument: Fragment): Promise<TypedValue> {
  const [first, second] = argument.tokens;
  return first.kind === 'quoted' && !second ? { value: unquote(first.text) } : evaluate(frame, argument);
}

export function parameterStringOf([argument, ...more]: readonly Argument[]): Fragment | undefined {
  if (more.length > 0 || argument?.name !== undefined) {
    throw new EspalierError('SYNTAX_ERROR', "Expected one string of items, as in ('model=m, intable=t').");
  }
  return argument?.value;
}

async function itemsOf(frame: StackFrame, written: readonly Argument[]): Promise<ParameterItem[]> {
  const argument = parameterStringOf(written);
  const value = argument ? (await argumentValue(frame, argument)).value : '';
  if (typeof value !== 'string') {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `Expected a string of items, but the argument is ${JSON.stringify(value)}.`,
    );
  }
  return parseParameterString(value);
}

export function callFunction(
  frame: StackFrame,
  procedure: Procedure,
  written: readonly Argument[],
): Promise<TypedValue> {
  return asCallOf(procedure.name, async () => {
    const { outputs } = await callProcedure(frame, procedure, written);
    return outputs[resultOf(procedure)];
  });
}
