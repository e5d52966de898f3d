import { cancelled, throwIfCancelled } from '../base/errors.js';
import { suggestCollection } from '../base/garbage.js';
import type { Task, WorkerFunctions, WorkerRunner } from '../base/task.js';

export interface WorkerCall {
  readonly name: string;
  readonly input: unknown;
}

/** Below this many cells, starting threads takes longer than the work. */
const LEAST_CELLS_FOR_THREADS = 400_000;

/**
 * Lends `work` a runner that suits an input of so many cells. Large inputs always get worker threads, even one,
 * so that the main thread stays free to serve others and to cancel. The functions must also be listed in worker.ts.
 */
export function withRunner<Functions extends WorkerFunctions, Result>(
  functions: Functions,
  cells: number,
  task: Task,
  work: (runner: WorkerRunner<Functions>) => Promise<Result>,
): Promise<Result> {
  return cells < LEAST_CELLS_FOR_THREADS ? onThisThread(functions, task, work) : onWorkers(task, work);
}

function runnerOf<Functions extends WorkerFunctions>(
  threads: number,
  send: (call: WorkerCall) => Promise<unknown>,
): WorkerRunner<Functions> {
  return { threads, run: (name, input) => send({ name, input }) as Promise<never> };
}

async function onThisThread<Functions extends WorkerFunctions, Result>(
  functions: Functions,
  task: Task,
  work: (runner: WorkerRunner<Functions>) => Promise<Result>,
): Promise<Result> {
  let queue: Promise<unknown> = Promise.resolve();
  let ended = false;
  const send = (call: WorkerCall): Promise<unknown> => {
    queue = queue.then(async () => {
      await new Promise(setImmediate);
      if (ended) throw cancelled();
      throwIfCancelled(task.signal);
      return functions[call.name](call.input as never);
    });
    return queue;
  };
  try {
    return await work(runnerOf(1, send));
  } finally {
    ended = true;
  }
}

/** Lends `work` so many worker threads, whatever its size. */
export async function onWorkers<Functions extends WorkerFunctions, Result>(
  { signal, threads }: Pick<Task, 'signal' | 'threads'>,
  work: (runner: WorkerRunner<Functions>) => Promise<Result>,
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
    return await work(runnerOf(threads, (call) => (ended ? aborted : Promise.race([pool.run(call), aborted]))));
  } finally {
    ended = true;
    stop();
    signal?.removeEventListener('abort', stop);
    await pool.destroy();
    suggestCollection();
  }
}
