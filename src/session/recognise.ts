import { findRoutine } from '../routine/lookup.js';
import type { Routine } from '../routine/routine.js';
import { type Argument, readArguments, readRoutineName } from '../sql/call.js';
import { Cursor } from '../sql/cursor.js';

export interface RoutineCall {
  readonly routine: Routine;
  readonly arguments: Argument[];
}

/** The call that a statement makes to one of our routines. Any other statement is the engine's. */
export function recogniseCall(statement: string, routines: readonly Routine[]): RoutineCall | undefined {
  const cursor = new Cursor(statement);
  if (!cursor.accept('CALL')) return undefined;
  const name = readRoutineName(cursor);
  const routine = name && findRoutine(name, routines);
  return routine && { routine, arguments: readArguments(cursor) };
}
