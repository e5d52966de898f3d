import { randomInt } from 'node:crypto';
import { asEspalierError, EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import { retryingConflicts } from '../../engines/failures.js';
import { SYSTOOLS } from '../systools.js';
import { isDue, type Job, readJobs, tooFewRights } from './agenda.js';
import type { JobContext } from './changes.js';
import { beginRun, endRun } from './history.js';
import { hasJobStore, JOBS, noSuchJob } from './store.js';
import { nextInstant, statementsIn } from './texts.js';

export interface JobResult {
  readonly failure?: EspalierError;
  /** Whether every statement succeeded, and only parts of their work failed. Trying again would not help those. */
  readonly isPartial?: boolean;
}

/** The tokens of the runs that this process has under way. */
const alive = new Set<number>();

/** Gives nothing if the job is not due after all, or another runner has it. */
export async function runIfDue(context: JobContext, number: number): Promise<JobResult | undefined> {
  const { engine } = context;
  await engine.jobs().requireTrust(SYSTOOLS);
  if (await settleAbandoned(engine, number)) return { failure: abandoned() };
  return attempt(context, number, (job) => job.token === null && job.weakerAuthor === null && isDue(job));
}

/** DBMS_JOB.RUN. A failure is recorded and then thrown. */
export async function runNow(context: JobContext, number: number): Promise<void> {
  const { engine } = context;
  const [job] = (await hasJobStore(engine)) ? await readJobs(engine, `job = ${number}`) : [];
  if (!job) throw noSuchJob(number);
  if (job.weakerAuthor !== null) throw tooFewRights(job);
  await settleAbandoned(engine, number);
  const result = await attempt(context, number, ({ token, weakerAuthor }) => token === null && weakerAuthor === null);
  if (!result) throw new EspalierError('JOB_RUNNING', `Job ${number} is running already. Wait for it to end.`);
  if (result.failure && !result.isPartial) throw result.failure.within(`job ${number}`);
}

function abandoned(): EspalierError {
  return new EspalierError('CONNECTION_CLOSED', 'The runner stopped before the job had ended.');
}

/** Records the run of a runner that died as failed, if there is one. */
function settleAbandoned(engine: Engine, number: number): Promise<boolean> {
  return retryingConflicts(engine, async () => {
    const [job] = await readJobs(engine, `job = ${number} AND token IS NOT NULL`);
    const token = job?.token as number;
    if (!job || job.weakerAuthor !== null || alive.has(token) || (await engine.jobs().isHeldElsewhere(token)))
      return false;
    await endRun(engine, job, abandoned());
    return true;
  });
}

/** The job is checked and taken in one transaction, so the text that runs is the text whose authors were checked. */
async function attempt(
  context: JobContext,
  number: number,
  mayRun: (job: Job) => boolean,
): Promise<JobResult | undefined> {
  const { engine } = context;
  const token = randomInt(2 ** 47, 2 ** 48 - 1);
  const run = async (): Promise<JobResult | undefined> => {
    const job = await retryingConflicts(engine, async () => {
      const [found] = await readJobs(engine, `job = ${number}`);
      return found && mayRun(found) && (await beginRun(engine, found, token))
        ? { ...found, runs: found.runs + 1 }
        : undefined;
    });
    if (!job) return undefined;
    const result = await perform(context, job).catch(
      (error: unknown): JobResult => ({ failure: asEspalierError(error) }),
    );
    // Within a transaction of the caller's that the failure has aborted, nothing can be recorded.
    await engine
      .cancellable(undefined, () =>
        retryingConflicts(engine, () => endRun(engine, job, result.failure, result.isPartial)),
      )
      .catch((error: unknown) => (result.failure ? undefined : Promise.reject(error)));
    return result;
  };
  alive.add(token);
  return engine
    .jobs()
    .holding(token, run)
    .finally(() => alive.delete(token));
}

async function perform({ engine, interpreter }: JobContext, { job, what, interval, schema }: Job): Promise<JobResult> {
  const plan = (instant: string): Promise<unknown> =>
    retryingConflicts(engine, () => engine.query(`UPDATE ${JOBS} SET next_date = ${instant} WHERE job = ${job}`));
  try {
    await plan(await inSchema(engine, schema, () => nextInstant(engine, interpreter, interval)));
  } catch (error) {
    // The job would stay due, where it should wait for its next try.
    await engine.cancellable(undefined, () => plan('NULL')).catch(() => {});
    throw error;
  }
  const failedParts = new Set<string>();
  const onPartialFailure = (text: string): void => void failedParts.add(text);
  await inSchema(engine, schema, async () => {
    const statements = statementsIn(what);
    for (const statement of statements) await interpreter.check(statement);
    for (const statement of statements) await interpreter.run(statement, { onPartialFailure });
  });
  if (failedParts.size === 0) return {};
  return { failure: new EspalierError('PARTLY_FAILED', [...failedParts].join('\n')), isPartial: true };
}

/** Runs a job's own SQL, and leaves the connection's search path and transaction as it found them. */
async function inSchema<Result>(engine: Engine, schema: string, work: () => Promise<Result>): Promise<Result> {
  const wasInTransaction = await engine.inTransaction();
  const leave = await engine.jobs().enterSchema(schema);
  const tidy = (): Promise<boolean> =>
    engine.cancellable(undefined, async () => {
      const leftOpen = !wasInTransaction && (await engine.inTransaction().catch(() => true));
      if (leftOpen) await engine.query('ROLLBACK');
      await engine.query(leave);
      return leftOpen;
    });
  const result = await work().catch(async (error: unknown) => {
    await tidy().catch(() => {});
    throw error;
  });
  if (!(await tidy())) return result;
  throw new EspalierError(
    'ENGINE_ERROR',
    'The job left a transaction open, which was rolled back. End it with COMMIT.',
    { sqlstate: '25001' },
  );
}
