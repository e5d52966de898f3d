import { boostingFunctions } from '../algorithms/ensemble/memory/boosting.js';
import { forestFunctions } from '../algorithms/ensemble/memory/forest.js';
import { scoringFunctions } from '../algorithms/ensemble/scoring/blocks.js';
import { kmeansFunctions } from '../algorithms/kmeans/memory/source.js';
import { shapFunctions } from '../algorithms/shap/blocks.js';
import { treeFunctions } from '../algorithms/tree/memory/grow.js';
import { growSmallTrees } from '../algorithms/tree/small-trees.js';
import { cancelled, throwIfCancelled } from '../base/errors.js';
import type { Task, WorkerRunner } from '../base/task.js';
import { returnPool, takePool } from './pools.js';
import { releaseMemory } from './release.js';

/** Everything that a worker thread can be asked to do. */
const functions = {
  ...treeFunctions,
  growSmallTrees,
  ...kmeansFunctions,
  ...boostingFunctions,
  ...forestFunctions,
  ...scoringFunctions,
  ...shapFunctions,
  releaseMemory,
};

export type ThreadRunner = WorkerRunner<typeof functions>;

interface WorkerCall {
  readonly name: keyof typeof functions;
  readonly input: unknown;
}

export function perform({ name, input }: WorkerCall): unknown {
  return functions[name](input as never);
}

/** Below this many cells, starting threads takes longer than the work. */
const LEAST_CELLS_FOR_THREADS = 400_000;

/**
 * Lends `work` a runner that suits an input of so many cells. Large inputs always get worker threads, even one,
 * so that the main thread stays free to serve others and to cancel.
 */
export function withRunner<Result>(
  cells: number,
  task: Task,
  work: (runner: ThreadRunner) => Promise<Result>,
): Promise<Result> {
  return cells < LEAST_CELLS_FOR_THREADS ? onThisThread(task, work) : onWorkers(task, work);
}

function runnerOf(threads: number, send: (call: WorkerCall) => Promise<unknown>): ThreadRunner {
  return { threads, run: (name, input) => send({ name, input }) as Promise<never> };
}

async function onThisThread<Result>(task: Task, work: (runner: ThreadRunner) => Promise<Result>): Promise<Result> {
  let queue: Promise<unknown> = Promise.resolve();
  let ended = false;
  const send = (call: WorkerCall): Promise<unknown> => {
    queue = queue.then(async () => {
      await new Promise(setImmediate);
      if (ended) throw cancelled();
      throwIfCancelled(task.signal);
      return perform(call);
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
export async function onWorkers<Result>(
  { signal, threads }: Pick<Task, 'signal' | 'threads'>,
  work: (runner: ThreadRunner) => Promise<Result>,
): Promise<Result> {
  const pool = await takePool(threads);
  let ended = false;
  let unanswered = 0;
  let stop = (): void => {};
  const aborted = new Promise<never>((_, reject) => {
    stop = () => reject(cancelled());
  });
  aborted.catch(() => {});
  const send = async (call: WorkerCall): Promise<unknown> => {
    unanswered++;
    const answer = await (ended ? aborted : Promise.race([pool.run(call), aborted]));
    unanswered--;
    return answer;
  };
  signal?.addEventListener('abort', stop);
  try {
    throwIfCancelled(signal);
    return await work(runnerOf(threads, send));
  } finally {
    ended = true;
    stop();
    signal?.removeEventListener('abort', stop);
    if (unanswered === 0) returnPool(pool, threads);
    else await pool.destroy();
  }
}
