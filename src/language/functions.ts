// Which names in an expression are functions of ours.
import { EspalierError } from '../base/errors.js';
import { outputNames } from '../routine/matching.js';
import type { Procedure } from '../routine/procedure.js';
import type { RoutineName } from '../sql/call.js';
import type { StackFrame } from './frame.js';

/** The function that a name stands for, unless it is the engine's. Every kind of function is found here. */
export async function findFunction(frame: StackFrame, name: RoutineName): Promise<Procedure | undefined> {
  const declared = await moduleFunction(frame, name);
  const found = declared ?? (await frame.stored?.find(name));
  return found?.callable && found;
}

async function moduleFunction(frame: StackFrame, { module, name }: RoutineName): Promise<Procedure | undefined> {
  const home = frame.state.modules.find((candidate) => candidate.name === module);
  const routine = home?.routines.find((candidate) => candidate.name === name);
  if (!home || !routine || !('signature' in routine) || !(routine.callable || routine.asFunction)) return undefined;
  return (await engineHas(frame, home.name, name)) ? undefined : (routine.asFunction ?? routine);
}

async function engineHas({ engine: { catalog } }: StackFrame, module: string, name: string): Promise<boolean> {
  if (!catalog.hasRoutine) return false;
  // Listing schemas is much quicker than listing DuckDB's functions.
  const hasSchema = (await catalog.schemas()).some(({ schema }) => schema.toUpperCase() === module);
  return hasSchema && catalog.hasRoutine(name, module, 'function');
}

/** The OUT parameter that is a function's value. */
export function resultOf(procedure: Procedure): string {
  const key = outputNames(procedure).at(-1);
  if (key === undefined) throw new EspalierError('UNKNOWN_ROUTINE', `${procedure.name} gives no value. CALL it.`);
  return key;
}
