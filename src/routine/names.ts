// The names of routines and of catalog objects, as Db2 has them.
import { EspalierError } from '../base/errors.js';
import { shorten, suggestion } from '../base/wording.js';
import type { Dialect } from '../engines/dialect.js';
import type { RoutineName } from '../sql/call.js';
import { showIdentifier } from '../sql/names.js';
import type { Module } from './module.js';
import type { AnyRoutine } from './routine.js';

/** The module whose routines may be called without a prefix. */
export const BARE_MODULE = 'IDAX';

export function routinesOf(modules: readonly Module[]): AnyRoutine[] {
  return modules.flatMap(({ routines }) => routines);
}

/** A name without a prefix is looked for in IDAX. An unknown name is an error only under a prefix that is ours alone. */
export function findRoutine({ module, name }: RoutineName, modules: readonly Module[]): AnyRoutine | undefined {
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

/** A name as Db2 would hold it, in upper case if it needs no quotes, unless that is the name of one of its siblings. */
export function db2Name(dialect: Dialect, name: string, siblings: readonly { readonly name: string }[] = []): string {
  const upper = name.toUpperCase();
  const plain = showIdentifier(name) === name && dialect.fold(name) === name;
  return plain && !siblings.some((sibling) => sibling.name === upper) ? upper : name;
}
