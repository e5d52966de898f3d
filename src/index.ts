import { availableParallelism } from 'node:os';
import { idaxRoutines } from '../routines/idax/index.js';
import { EspalierError } from './base/errors.js';
import { openEngine, type Target } from './engines/open.js';
import type { Routine } from './routine/routine.js';
import { Connection } from './session/connection.js';
import { type Methods, methodsFor } from './session/methods.js';
import { Session } from './session/session.js';

export { type ErrorCode, EspalierError } from './base/errors.js';
export type { Target } from './engines/open.js';
export type { Column, DataType, Outcome, ResultSet, Value } from './engines/types.js';
export type { LoadedModel } from './models/loaded-model.js';
export type { CallOptions, Progress } from './session/options.js';
export type { QueryResult } from './session/query-result.js';
export type { Script, Statement } from './sql/statements.js';

/** The declaration of every routine. */
export const routines: readonly Routine[] = idaxRoutines;

export type Database = Connection & Methods<typeof idaxRoutines>;

export interface ConnectOptions {
  /** The most threads that training and an embedded engine may use. The default is one for each core. */
  readonly threads?: number;
}

export async function connect(target: Target = ':memory:', { threads }: ConnectOptions = {}): Promise<Database> {
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1)) {
    throw new EspalierError('INVALID_PARAMETER', `threads=${threads}: Expected an integer of at least 1.`);
  }
  const session = new Session(await openEngine(target, { threads }), routines, threads ?? availableParallelism());
  return Object.assign(new Connection(session), methodsFor(session, idaxRoutines));
}
