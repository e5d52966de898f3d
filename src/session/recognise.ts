import { findRoutine } from '../routine/lookup.js';
import type { AnyRoutine } from '../routine/routine.js';
import { type Argument, readArguments, readRoutineName } from '../sql/call.js';
import { Cursor } from '../sql/cursor.js';

export interface RoutineCall {
  readonly routine: AnyRoutine;
  readonly arguments: Argument[];
}

/** The call that a statement makes to one of our routines. Any other statement is the engine's. */
export function recogniseCall(statement: string, routines: readonly AnyRoutine[]): RoutineCall | undefined {
  const cursor = new Cursor(statement);
  if (!cursor.accept('CALL')) return undefined;
  const name = readRoutineName(cursor);
  const routine = name && findRoutine(name, routines);
  if (!routine) return undefined;
  const call = { routine, arguments: readArguments(cursor) };
  cursor.expectEnd();
  return call;
}
