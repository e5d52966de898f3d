import { EspalierError } from '../base/errors.js';
import { shorten, suggestion } from '../base/wording.js';
import type { RoutineName } from '../sql/call.js';
import type { Module } from './module.js';
import type { AnyRoutine } from './routine.js';

export function routinesOf(modules: readonly Module[]): AnyRoutine[] {
  return modules.flatMap(({ routines }) => routines);
}

/** A name without a prefix is looked for in IDAX. An unknown name is an error only under one of our prefixes. */
export function findRoutine({ module, name }: RoutineName, modules: readonly Module[]): AnyRoutine | undefined {
  const inModule = modules.find((candidate) => candidate.name === (module ?? 'IDAX'))?.routines ?? [];
  const routine = inModule.find((candidate) => candidate.name === name);
  if (routine || module === undefined || inModule.length === 0) return routine;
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
