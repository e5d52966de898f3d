import { asEspalierError } from '../base/errors.js';
import type { Resources } from '../base/task.js';
import { holdingRows } from '../columns/held-rows.js';
import type { Engine } from '../engines/engine.js';
import { retryingConflicts } from '../engines/failures.js';
import type { Outcome, ResultSet } from '../engines/types.js';
import type { ParameterItem } from '../sql/parameter-string.js';
import { bind } from './binding.js';
import type { CallOptions, Interpreter, SessionContext, SessionState } from './context.js';
import { convertInputs, convertOutputs, outputColumns } from './matching.js';
import type { Procedure } from './procedure.js';
import { type ResultRow, type Routine, resultSet } from './routine.js';
import type { TypedValue } from './sql-types.js';

export interface Caller {
  readonly engine: Engine;
  readonly state: SessionState;
  readonly resources: Resources;
  readonly interpreterFor: (options: CallOptions) => Interpreter;
}

/** Runs one call: all of it or nothing. */
export function invoke(
  caller: Caller,
  routine: Routine,
  readItems: () => Promise<ParameterItem[]>,
  options: CallOptions,
): Promise<Outcome> {
  return asCallOf(routine.name, async () => {
    const { args, ...written } = bind(routine, await readItems());
    const context = { ...contextFor(caller, routine.name, options), ...written };
    const { engine } = caller;
    const { result } = routine;
    const { resultSets, write } = await retryingConflicts(engine, async () => {
      const returned = await holdingRows(engine, () => routine.run(args, context));
      const resultSets = 'row' in result ? [resultSet(result.row, [returned as ResultRow])] : (returned as ResultSet[]);
      return { resultSets, write: await routine.afterwards?.(args, resultSets, context) };
    });
    if (write) await tryAfterwards(engine, write).catch(() => {});
    return { command: 'CALL', resultSets };
  });
}

/** In a caller's transaction, a refused write could end it, and a granted one would hold locks until it ends. */
async function tryAfterwards(engine: Engine, write: () => Promise<void>): Promise<void> {
  if (!(await engine.inTransaction())) await retryingConflicts(engine, write);
}

export interface ProcedureOutcome {
  /** The values of OUT parameters, by their declared names. */
  readonly outputs: Readonly<Record<string, TypedValue>>;
  readonly resultSets: readonly ResultSet[];
}

/** Call within `asCallOf`. `values` has an entry for each argument that the caller wrote. */
export async function runProcedure(
  caller: Caller,
  procedure: Procedure,
  values: ReadonlyMap<string, TypedValue>,
  options: CallOptions,
  expressions?: ReadonlyMap<string, string>,
): Promise<ProcedureOutcome> {
  const args = convertInputs(procedure, values);
  const resultSets: ResultSet[] = [];
  const given = new Set(values.keys());
  const context = { ...contextFor(caller, procedure.name, options), given, expressions, resultSets };
  const run = (): Promise<unknown> => procedure.run(args, context);
  const returned = await (procedure.transactions === 'own' ? run() : retryingConflicts(caller.engine, run));
  if (procedure.rows) return { outputs: {}, resultSets: [resultSet(procedure.rows, returned as ResultRow[])] };
  return { outputs: convertOutputs(procedure, (returned ?? {}) as Record<string, unknown>), resultSets };
}

/** A call's outcome, with these OUT parameters as its row. */
export function outcomeWith(
  procedure: Procedure,
  keys: readonly string[],
  { outputs, resultSets }: ProcedureOutcome,
): Outcome {
  const row = { columns: outputColumns(procedure, keys), rows: [keys.map((key) => outputs[key].value)] };
  return { command: 'CALL', resultSets: keys.length > 0 ? [row, ...resultSets] : resultSets };
}

/** Puts the routine's name in front of any error. */
export async function asCallOf<Result>(name: string, call: () => Promise<Result>): Promise<Result> {
  try {
    return await call();
  } catch (error) {
    throw asEspalierError(error).within(name);
  }
}

/** A notice is passed on once, since work may be run again after a write conflict. */
export function contextFor(caller: Caller, routine: string, options: CallOptions): SessionContext {
  const told = new Set<string>();
  return {
    engine: caller.engine,
    session: caller.state,
    interpreter: caller.interpreterFor(options),
    ...caller.resources,
    signal: options.signal,
    progress: (phase, fraction) => options.onProgress?.({ routine, phase, fraction }),
    onWait: options.onWait,
    partlyFailed: options.onPartialFailure,
    notice: (text) => {
      if (!told.has(text)) options.onNotice?.(text);
      told.add(text);
    },
  };
}
