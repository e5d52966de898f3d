import { dbmsApplicationInfoRoutines } from '../routines/dbms_application_info/index.js';
import { dbmsJobRoutines } from '../routines/dbms_job/index.js';
import { dbmsOutputRoutines } from '../routines/dbms_output/index.js';
import { dbmsStatsRoutines } from '../routines/dbms_stats/index.js';
import { dbmsUtilityRoutines } from '../routines/dbms_utility/index.js';
import { idaxRoutines } from '../routines/idax/index.js';
import { type ResourceOptions, resourcesFrom } from './base/task.js';
import type { EngineOptions } from './engines/engine.js';
import { openEngine, type Target } from './engines/registry.js';
import { KINDS } from './kinds/index.js';
import type { Description } from './language/statement.js';
import type { Scheduler } from './modules/jobs/runner.js';
import type { Procedure } from './routine/procedure.js';
import type { Routine } from './routine/routine.js';
import { Connection } from './session/connection.js';
import { type Methods, methodsFor } from './session/methods.js';
import { schedulerFor } from './session/scheduler.js';
import { Session } from './session/session.js';

export { type ErrorCode, EspalierError } from './base/errors.js';
export type { Target } from './engines/registry.js';
export type { BoundValue, Column, DataType, Outcome, ResultSet, Value } from './engines/types.js';
export type { Description } from './language/statement.js';
export type { LoadOptions, LoadResult } from './load/options.js';
export type { LoadedModel } from './models/loaded-model.js';
export { describeJobEvent, type JobEvent } from './modules/jobs/events.js';
export { keepRunningJobs, type RunnerOptions, runDueJobs } from './modules/jobs/runner.js';
export type { CallOptions, Progress } from './session/options.js';
export type { QueryResult } from './session/query-result.js';
export type { Script, Statement } from './sql/statements.js';

/** The modules of procedures, by the property of a Database that holds their methods. */
const MODULES = {
  stats: dbmsStatsRoutines,
  utility: dbmsUtilityRoutines,
  output: dbmsOutputRoutines,
  jobs: dbmsJobRoutines,
  applicationInfo: dbmsApplicationInfoRoutines,
};

/** The declaration of every routine that takes a parameter string. */
export const routines: readonly Routine[] = idaxRoutines;

/** The declaration of every routine that takes positional and named arguments. */
export const procedures: readonly Procedure[] = Object.values<readonly Procedure[]>(MODULES).flat();

type Modules = { readonly [Name in keyof typeof MODULES]: Methods<(typeof MODULES)[Name]> };

export interface Database extends Connection, Methods<typeof idaxRoutines>, Modules {
  /** Whether a statement is Espalier's or the engine's, and what it would give. The statement is not run. */
  describe(statement: string): Promise<Description>;
  /** What `runDueJobs` and `keepRunningJobs` work with. */
  readonly scheduler: Scheduler;
}

export interface ConnectOptions extends ResourceOptions, EngineOptions {}

export async function connect(target: Target = ':memory:', options: ConnectOptions = {}): Promise<Database> {
  const resources = resourcesFrom(options);
  const session = new Session(await openEngine(target, options), [...routines, ...procedures], KINDS, resources);
  const modules = Object.entries(MODULES).map(([name, members]) => [name, methodsFor(session, members)]);
  return Object.assign(
    new Connection(session),
    methodsFor(session, idaxRoutines),
    Object.fromEntries(modules) as Modules,
    {
      describe: (statement: string) => session.describe(statement),
      scheduler: schedulerFor(session),
    },
  );
}
