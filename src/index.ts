import { MODULES } from '../routines/index.js';
import type { Target } from './engines/registry.js';
import { KINDS } from './kinds/index.js';
import { routinesOf } from './routine/names.js';
import type { Procedure } from './routine/procedure.js';
import type { InModule, Routine } from './routine/routine.js';
import { type ConnectOptions, type DatabaseWith, openDatabase } from './session/database.js';

export { type ErrorCode, EspalierError } from './base/errors.js';
export type { SqlDialect } from './engines/engine.js';
export type { Target } from './engines/registry.js';
export type { BoundValue, Column, DataType, Outcome, ResultSet, Value } from './engines/types.js';
export type { LoadedModel, LoadModelOptions } from './kinds/index.js';
export type { Description } from './language/statement.js';
export type { LoadOptions, LoadResult, ObjectLoadOptions } from './load/options.js';
export type { RowContributions } from './models/contributions/one-row.js';
export {
  describeJobEvent,
  type JobEvent,
  keepRunningJobs,
  type RunnerOptions,
  runDueJobs,
} from './modules/jobs/runner.js';
export type { CallOptions, Progress } from './routine/context.js';
export type { ExecuteOptions } from './session/connection.js';
export type { ConnectOptions } from './session/database.js';
export type { QueryResult } from './session/query-result.js';
export type { Script, Statement } from './sql/statements.js';

/** The declaration of every routine that takes a parameter string. */
export const routines: readonly InModule<Routine>[] = routinesOf(MODULES).filter((routine) => 'parameters' in routine);

/** The declaration of every routine that takes positional and named arguments. */
export const procedures: readonly InModule<Procedure>[] = routinesOf(MODULES).filter(
  (routine) => 'signature' in routine,
);

export interface Database extends DatabaseWith<typeof MODULES> {}

export function connect(target: Target = ':memory:', options: ConnectOptions = {}): Promise<Database> {
  return openDatabase(target, options, { modules: MODULES, kinds: KINDS });
}
