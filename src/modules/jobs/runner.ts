import { setTimeout as sleep } from 'node:timers/promises';
import { asEspalierError, EspalierError, throwIfCancelled } from '../../base/errors.js';
import type { StatementRunner } from '../../routine/module.js';
import { OutputBuffer } from '../output/buffer.js';
import type { Agenda } from './agenda.js';
import { FileWatch } from './file-watch.js';
import type { JobResult } from './run.js';

const POLL_MS = 2000;
const LOCK_WAIT_MS = 250;

interface SchedulerOptions {
  readonly signal?: AbortSignal;
  onNotice?(text: string): void;
  onOutput?(line: string): void;
}

export interface Scheduler {
  agenda(options: SchedulerOptions): Promise<Agenda>;
  runIfDue(job: number, options: SchedulerOptions): Promise<JobResult | undefined>;
}

export interface RunnerOptions {
  /** Opens a new connection. The runner takes one for each look at the jobs and for each run, and closes it. */
  open(): Promise<{ readonly scheduler: Scheduler; close(): Promise<void> }>;
  /** Cancels the job that is running, and stops the runner. */
  readonly signal?: AbortSignal;
  /** A DuckDB file that other processes want too. It is then opened only after it has changed, or when a job is due. */
  readonly file?: string;
  onEvent?(event: JobEvent): void;
}

export interface RunnerSummary {
  readonly completed: number;
  readonly failed: number;
  /** Whether the signal stopped a job, or kept a due one from starting. */
  readonly interrupted: boolean;
  /** How long until it is worth looking again, if nobody changes the jobs. */
  readonly nextInSeconds: number;
}

/** Runs each job that is due, once, one after the other. */
export async function runDueJobs(options: RunnerOptions): Promise<RunnerSummary> {
  const { signal, onEvent } = options;
  const { ready, refused, nextInSeconds } = await withScheduler(options, (scheduler) => scheduler.agenda({ signal }));
  for (const { job, reason } of refused) onEvent?.({ kind: 'skipped', job, text: reason });
  const summary = { completed: 0, failed: 0, interrupted: false, nextInSeconds: ready.length > 0 ? 0 : nextInSeconds };
  for (const job of ready) {
    if (signal?.aborted) return { ...summary, interrupted: true };
    const onNotice = (text: string): void => onEvent?.({ kind: 'notice', job, text });
    const onOutput = (text: string): void => onEvent?.({ kind: 'output', job, text });
    const result = await withScheduler(options, (scheduler) => scheduler.runIfDue(job, { signal, onNotice, onOutput }));
    if (!result) continue;
    if (result.failure && signal?.aborted) summary.interrupted = true;
    summary[result.failure ? 'failed' : 'completed']++;
    onEvent?.(result.failure ? { kind: 'failed', job, error: result.failure } : { kind: 'completed', job });
  }
  return summary;
}

/** Runs jobs as they fall due, until the signal aborts. It never fails, and tells of a lasting problem once. */
export async function keepRunningJobs(options: RunnerOptions & { readonly signal: AbortSignal }): Promise<void> {
  const { signal, file } = options;
  const watch = file === undefined ? undefined : new FileWatch(file);
  let told = new Set<string>();
  let dueAt = 0;
  while (!signal.aborted) {
    const changed = (await watch?.hasSettledOnChange()) ?? true;
    if (changed || Date.now() >= dueAt) {
      const before = told;
      told = new Set();
      const onEvent = (event: JobEvent): void => {
        const problem =
          event.kind === 'trouble' ? event.error.message : event.kind === 'skipped' ? `${event.job}` : undefined;
        if (problem !== undefined) told.add(problem);
        if (problem === undefined || !before.has(problem)) options.onEvent?.(event);
      };
      try {
        dueAt = Date.now() + 1000 * (await runDueJobs({ ...options, onEvent })).nextInSeconds;
      } catch (error) {
        dueAt = 0;
        if (!signal.aborted) onEvent({ kind: 'trouble', error: asEspalierError(error) });
      }
    }
    await pause(POLL_MS, signal);
  }
}

/** Waits while another process has the file. */
async function withScheduler<Result>(
  { open, signal, onEvent }: RunnerOptions,
  work: (scheduler: Scheduler) => Promise<Result>,
): Promise<Result> {
  for (let waited = false; ; waited = true) {
    throwIfCancelled(signal);
    const db = await open().catch((error: unknown) => {
      if (!(error instanceof EspalierError && error.code === 'DATABASE_LOCKED')) throw error;
      if (!waited) onEvent?.({ kind: 'waiting', error });
    });
    if (db) return work(db.scheduler).finally(() => db.close());
    await pause(LOCK_WAIT_MS, signal);
  }
}

/** An abort ends the pause early. */
function pause(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => {});
}

/** `skipped` is a due job of a role with fewer rights. `trouble` is the runner's own, such as a database that is down. */
export type JobEvent =
  | { readonly kind: 'completed'; readonly job: number }
  | { readonly kind: 'failed'; readonly job: number; readonly error: EspalierError }
  | { readonly kind: 'notice' | 'output' | 'skipped'; readonly job: number; readonly text: string }
  | { readonly kind: 'waiting' | 'trouble'; readonly error: EspalierError };

/** An event as a line for a log. It holds users' text. */
export function describeJobEvent(event: JobEvent): string {
  switch (event.kind) {
    case 'completed':
      return `job ${event.job} completed`;
    case 'failed':
      return `job ${event.job} failed with ${event.error.code} (SQLSTATE ${event.error.sqlstate}): ${event.error.message}`;
    case 'waiting':
      return `waiting: ${event.error.message}`;
    case 'trouble':
      return `cannot run jobs for now: ${event.error.message}`;
    default:
      return `job ${event.job} ${event.kind}: ${event.text}`;
  }
}

const OUTPUT_BYTES = 2 ** 26;

export function schedulerFor(run: StatementRunner): Scheduler {
  return {
    agenda: (options) => run(options, async ({ engine }) => (await import('./agenda.js')).readAgenda(engine)),
    runIfDue: (job, options) =>
      run(options, async (context) => {
        // No client is there to switch it on, and the runner's log is the only place for a job's lines.
        context.session.stateOf(OutputBuffer).show({ on: true, bytes: OUTPUT_BYTES });
        return (await import('./run.js')).runIfDue(context, job);
      }),
  };
}
