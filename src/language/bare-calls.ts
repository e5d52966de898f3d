// A CALL without a prefix may be meant for one of our routines, or for one of the engine's.
import { EspalierError } from '../base/errors.js';
import { shorten, suggestion } from '../base/wording.js';
import type { Module } from '../routine/module.js';
import { BARE_MODULE, routinesOf } from '../routine/names.js';
import { peekRoutineName } from '../sql/call.js';
import { Cursor } from '../sql/cursor.js';
import type { StackFrame } from './frame.js';

/** The names, in upper case, that some SQL calls without a prefix. */
function bareNamesIn(sql: string): Set<string> {
  const names = new Set<string>();
  if (!/\bcall\b/i.test(sql)) return names;
  for (const cursor = new Cursor(sql); cursor.peek(); cursor.take()) {
    const found = cursor.sees('CALL') ? peekRoutineName(cursor, 1) : undefined;
    if (found && found.module === undefined) names.add(found.name);
  }
  return names;
}

/** The modules to parse a statement with: they know which of its names are the engine's. */
export async function modulesFor({ engine, state: { modules } }: StackFrame, sql: string): Promise<readonly Module[]> {
  const home = modules.find(({ name }) => name === BARE_MODULE);
  const yielding = home?.routines.filter(({ yieldsToEngine }) => yieldsToEngine) ?? [];
  const shadowed = new Set<string>();
  for (const called of yielding.length > 0 ? bareNamesIn(sql) : []) {
    if (yielding.some(({ name }) => name === called) && (await engine.catalog.hasRoutine?.(called)))
      shadowed.add(called);
  }
  return shadowed.size === 0 ? modules : modules.map((module) => (module === home ? { ...module, shadowed } : module));
}

/** If the engine turned a bare CALL down because it knows no such routine, the caller may have meant one of ours. */
export function withOurAdvice({ engine, state }: StackFrame, sql: string, error: unknown): unknown {
  if (!(error instanceof EspalierError) || !new Cursor(sql).sees('CALL')) return error;
  const [name] = bareNamesIn(sql);
  const [complaint] = error.message.toUpperCase().split('\n');
  const lacksRoutine = error.sqlstate === '42883' && complaint.split(/[^\p{L}\d_$]+/u).includes(name);
  const lacksCall = error.sqlstate === '42601' && !engine.catalog.hasRoutine;
  if (name === undefined || !(lacksRoutine || lacksCall)) return error;
  const routines = routinesOf(state.modules);
  const namesake = routines.find((routine) => routine.name === name);
  const bareNames = routines.filter(({ module }) => module === BARE_MODULE).map((routine) => routine.name);
  const advice = namesake
    ? `For Espalier's routine, write ${namesake.module}.${name}.`
    : `Espalier has no routine ${shorten(name)}.${suggestion(name, bareNames)} CALL IDAX.HELP() lists those that it has.`;
  return new EspalierError(error.code, `${error.message.trimEnd()}\n${advice}`, error);
}
