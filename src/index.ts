import { idaxRoutines } from '../routines/idax/index.js';
import { type ResourceOptions, resourcesFrom } from './base/resources.js';
import type { EngineOptions } from './engines/engine.js';
import { openEngine, type Target } from './engines/open.js';
import type { Routine } from './routine/routine.js';
import { Connection } from './session/connection.js';
import { type Methods, methodsFor } from './session/methods.js';
import { Session } from './session/session.js';

export { type ErrorCode, EspalierError } from './base/errors.js';
export type { Target } from './engines/open.js';
export type { BoundValue, Column, DataType, Outcome, ResultSet, Value } from './engines/types.js';
export type { LoadedModel } from './models/loaded-model.js';
export type { CallOptions, Progress } from './session/options.js';
export type { QueryResult } from './session/query-result.js';
export type { Script, Statement } from './sql/statements.js';

/** The declaration of every routine. */
export const routines: readonly Routine[] = idaxRoutines;

export type Database = Connection & Methods<typeof idaxRoutines>;

export interface ConnectOptions extends ResourceOptions, EngineOptions {}

export async function connect(target: Target = ':memory:', options: ConnectOptions = {}): Promise<Database> {
  const resources = resourcesFrom(options);
  const session = new Session(await openEngine(target, options), routines, resources);
  return Object.assign(new Connection(session), methodsFor(session, idaxRoutines));
}
