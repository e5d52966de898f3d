// The names of routines, as Db2 has them.
import { EspalierError } from '../base/errors.js';
import { shorten, suggestion } from '../base/wording.js';
import type { RoutineName } from '../sql/call.js';
import type { Module } from './module.js';
import type { AnyRoutine } from './routine.js';

/** The module whose routines may be called without a prefix. */
export const BARE_MODULE = 'IDAX';

export function routinesOf(modules: readonly Module[]): AnyRoutine[] {
  return modules.flatMap(({ routines }) => routines);
}

export const routineKey = ({ module, name }: RoutineName): string =>
  module === undefined ? name : `${module}.${name}`;

/** A name without a prefix is looked for in IDAX. An unknown name is an error only under a prefix that is ours alone. */
export function findRoutine({ module, name }: RoutineName, modules: readonly Module[]): AnyRoutine | undefined {
  const stored = modules.at(-1)?.stored?.get(routineKey({ module, name }));
  if (stored) return stored;
  const home = modules.find((candidate) => candidate.name === (module ?? BARE_MODULE));
  const mayBeTheEngines = module === undefined || home?.yieldsToEngine;
  if (mayBeTheEngines && home?.shadowed?.has(name)) return undefined;
  const inModule = home?.routines ?? [];
  const routine = inModule.find((candidate) => candidate.name === name);
  if (routine || mayBeTheEngines || inModule.length === 0) return routine;
  throw unknownRoutine(name, inModule);
}

export function unknownRoutine(name: string, routines: readonly AnyRoutine[]): EspalierError {
  const hint = suggestion(
    name,
    routines.map((routine) => routine.name),
  );
  return new EspalierError(
    'UNKNOWN_ROUTINE',
    `There is no routine ${shorten(name)}.${hint} CALL IDAX.HELP() lists them all.`,
  );
}

export { db2Name } from '../columns/name-case.js';
