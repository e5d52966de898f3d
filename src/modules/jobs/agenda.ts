import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import { showIdentifier } from '../../sql/names.js';
import { SYSTOOLS } from '../systools.js';
import { hasJobStore, JOBS } from './store.js';

export interface Job {
  readonly job: number;
  readonly what: string;
  readonly interval: string | null;
  readonly schema: string;
  readonly broken: boolean;
  readonly failures: number;
  readonly runs: number;
  readonly token: number | null;
  /** By the database's clock, and 0 or less once it is due. NULL if it is broken or no run is planned. */
  readonly dueInSeconds: number | null;
  /** A role that wrote or last changed it, and lacks some right that this connection has. */
  readonly weakerAuthor: string | null;
}

export interface Agenda {
  /** The jobs that are due or are marked as running, the longest due first. */
  readonly ready: readonly number[];
  /** Why other due jobs are not for this runner. */
  readonly refused: readonly { readonly job: number; readonly reason: string }[];
  /** Infinity if nothing else is planned. */
  readonly nextInSeconds: number;
}

export const isDue = ({ dueInSeconds }: Job): boolean => dueInSeconds !== null && dueInSeconds <= 0;

export async function readJobs(engine: Engine, condition: string): Promise<Job[]> {
  const { now, holdsOurRights } = engine.jobs();
  const authors = ['what_by', 'interval_by', 'changed_by'].map(
    (role) => `WHEN NOT ${holdsOurRights(role)} THEN coalesce(${role}, '')`,
  );
  const columns: Record<keyof Job, string> = {
    job: 'job',
    what: 'what',
    interval: 'every',
    schema: 'job_schema',
    broken: 'broken',
    failures: 'failures',
    runs: 'runs',
    token: 'token',
    dueInSeconds: `CASE WHEN NOT broken THEN CAST(EXTRACT(epoch FROM next_date) - EXTRACT(epoch FROM ${now}) AS FLOAT8) END`,
    weakerAuthor: `CASE ${authors.join(' ')} END`,
  };
  const rows = await engine.query(
    `SELECT ${Object.values(columns).join(', ')} FROM ${JOBS} WHERE ${condition} ORDER BY next_date, job`,
  );
  const keys = Object.keys(columns);
  return rows.map((row) => Object.fromEntries(keys.map((key, at) => [key, row[at]])) as unknown as Job);
}

export async function readAgenda(engine: Engine): Promise<Agenda> {
  if (!(await hasJobStore(engine))) return { ready: [], refused: [], nextInSeconds: Infinity };
  await engine.jobs().requireTrust(SYSTOOLS);
  const jobs = await readJobs(engine, '(next_date IS NOT NULL AND NOT broken) OR token IS NOT NULL');
  const ours = jobs.filter(({ weakerAuthor }) => weakerAuthor === null);
  return {
    ready: ours.filter((job) => isDue(job) || job.token !== null).map(({ job }) => job),
    refused: jobs
      .filter((job) => isDue(job) && job.weakerAuthor !== null)
      .map((job) => ({ job: job.job, reason: tooFewRights(job).message })),
    nextInSeconds: ours.reduce(
      (least, job) => (isDue(job) ? least : Math.min(least, job.dueInSeconds ?? least)),
      Infinity,
    ),
  };
}

export function tooFewRights({ weakerAuthor }: Job): EspalierError {
  const author = showIdentifier(weakerAuthor ?? '');
  return new EspalierError(
    'PERMISSION_DENIED',
    `${author} submitted or changed the job, and does not hold the privileges of the role that would run it. Log in as ${author} to run it.`,
  );
}
