// A CALL without a prefix, or with one that is also a user's schema, may be meant for one of our routines, or for one of the engine's.
import { EspalierError } from '../base/errors.js';
import { shorten, suggestion } from '../base/wording.js';
import type { Engine } from '../engines/engine.js';
import type { Module } from '../routine/module.js';
import { BARE_MODULE, routinesOf } from '../routine/names.js';
import { peekRoutineName } from '../sql/call.js';
import { Cursor } from '../sql/cursor.js';
import type { StackFrame } from './frame.js';

/** The names, in upper case, that some SQL calls with this prefix, or without any. */
function namesCalledIn(sql: string, prefix?: string): Set<string> {
  const names = new Set<string>();
  for (const cursor = new Cursor(sql); cursor.peek(); cursor.take()) {
    const found = cursor.sees('CALL') ? peekRoutineName(cursor, 1) : undefined;
    if (found && found.module === prefix) names.add(found.name);
  }
  return names;
}

async function withShadowed({ catalog }: Engine, module: Module, sql: string): Promise<Module> {
  const schema = module.yieldsToEngine && module.name;
  const yielding = module.routines.filter(({ yieldsToEngine }) => schema || yieldsToEngine);
  const shadowed = new Set<string>();
  for (const called of yielding.length > 0 ? namesCalledIn(sql, schema) : []) {
    if (yielding.some(({ name }) => name === called) && (await catalog.hasRoutine?.(called, schema)))
      shadowed.add(called);
  }
  return shadowed.size === 0 ? module : { ...module, shadowed };
}

/** The modules to parse a statement with: they know which of its names are the engine's. */
export async function modulesFor(frame: StackFrame, sql: string): Promise<readonly Module[]> {
  const modules = await declaredModulesFor(frame, sql);
  const stored = await frame.stored?.moduleFor(sql);
  return stored ? [...modules, stored] : modules;
}

async function declaredModulesFor({ engine, state: { modules } }: StackFrame, sql: string): Promise<readonly Module[]> {
  if (!/\bcall\b/i.test(sql)) return modules;
  const known: Module[] = [];
  for (const module of modules) known.push(await withShadowed(engine, module, sql));
  return known;
}

/** If the engine turned a bare CALL down because it knows no such routine, the caller may have meant one of ours. */
export function withOurAdvice({ engine, state }: StackFrame, sql: string, error: unknown): unknown {
  if (!(error instanceof EspalierError) || !new Cursor(sql).sees('CALL')) return error;
  const [name] = namesCalledIn(sql);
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
