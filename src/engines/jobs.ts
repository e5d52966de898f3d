import { EspalierError } from '../base/errors.js';
import { duckDbJobs } from './duckdb/jobs.js';
import type { Engine } from './engine.js';
import { postgresJobs } from './postgres/jobs.js';

/** What keeping and running jobs needs of an engine. */
export interface JobSupport {
  /** The SQL for the present instant. */
  readonly now: string;
  /** Makes the database itself write `what_by`, `interval_by` and `changed_by` in a new table of jobs. */
  stampChanges(jobs: string): Promise<void>;
  /** Fails if a role with fewer rights than ours could forge the stamps in this schema. */
  requireTrust(schema: string): Promise<void>;
  /** SQL that is true if the role that `role` names holds every right that this connection has. */
  holdsOurRights(role: string): string;
  /** Shows other processes that a run is alive, until `work` ends or the connection is lost. */
  holding<Result>(token: number, work: () => Promise<Result>): Promise<Result>;
  isHeldElsewhere(token: number): Promise<boolean>;
  /** Puts a schema first on the search path, and gives the statement that undoes it. */
  enterSchema(schema: string): Promise<string>;
}

export function jobSupportFor(engine: Engine): JobSupport {
  if (engine.name === 'duckdb') return duckDbJobs(engine);
  if (engine.name === 'postgres') return postgresJobs(engine);
  throw new EspalierError(
    'NOT_SUPPORTED',
    'Jobs need transactions, which ClickHouse lacks. Run espalier -f from cron instead.',
  );
}
