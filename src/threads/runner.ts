import { cancelled, throwIfCancelled } from '../base/errors.js';
import type { JobRunner } from '../base/jobs.js';
import type { Task } from '../base/task.js';
import { type jobs, perform, type Request } from './jobs.js';

export type Runner = JobRunner<typeof jobs>;

/** Below this many cells, starting threads takes longer than the work. */
const LEAST_CELLS_FOR_THREADS = 400_000;

/**
 * Lends `work` a runner that suits an input of so many cells. Large inputs always get worker threads, even one,
 * so that the main thread stays free to serve others and to cancel.
 */
export function withRunner<Result>(
  cells: number,
  task: Task,
  work: (runner: Runner) => Promise<Result>,
): Promise<Result> {
  return cells < LEAST_CELLS_FOR_THREADS ? onThisThread(task, work) : onWorkers(task, work);
}

function runnerOf(threads: number, send: (request: Request) => Promise<unknown>): Runner {
  return { threads, run: (name, input) => send({ name, input }) as Promise<never> };
}

async function onThisThread<Result>(task: Task, work: (runner: Runner) => Promise<Result>): Promise<Result> {
  let queue: Promise<unknown> = Promise.resolve();
  let ended = false;
  const send = (request: Request): Promise<unknown> => {
    queue = queue.then(async () => {
      await new Promise(setImmediate);
      if (ended) throw cancelled();
      throwIfCancelled(task.signal);
      return perform(request);
    });
    return queue;
  };
  try {
    return await work(runnerOf(1, send));
  } finally {
    ended = true;
  }
}

async function onWorkers<Result>(
  { signal, threads }: Task,
  work: (runner: Runner) => Promise<Result>,
): Promise<Result> {
  const { Tinypool } = await import('tinypool');
  throwIfCancelled(signal);
  const filename = new URL('../threads/worker.js', import.meta.url).href;
  // Flags of the host process, such as --input-type, can keep a worker from starting.
  const pool = new Tinypool({ filename, minThreads: threads, maxThreads: threads, execArgv: [] });
  let ended = false;
  let stop = (): void => {};
  const aborted = new Promise<never>((_, reject) => {
    stop = () => reject(cancelled());
  });
  aborted.catch(() => {});
  signal?.addEventListener('abort', stop);
  try {
    return await work(runnerOf(threads, (request) => (ended ? aborted : Promise.race([pool.run(request), aborted]))));
  } finally {
    ended = true;
    stop();
    signal?.removeEventListener('abort', stop);
    await pool.destroy();
  }
}
