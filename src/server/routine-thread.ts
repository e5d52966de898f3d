import { type MessagePort, Worker } from 'node:worker_threads';
import { EspalierError } from '../base/errors.js';

/** One thread for all of the process's routines. It starts at the first call, and never keeps the process alive. */
let thread: Worker | undefined;
let lastFailure = 'It stopped';

/** Has the thread serve one call on this port. The port closes if the thread dies. */
export function handToRoutineThread(port: MessagePort): void {
  // Flags of the host process, such as --input-type, can keep a worker from starting.
  thread ??= new Worker(new URL('../server/wire/routines/thread.js', import.meta.url), { execArgv: [] })
    .on('error', ({ message }: Error) => {
      lastFailure = message;
    })
    .on('exit', () => {
      thread = undefined;
    });
  thread.unref();
  thread.postMessage(port, [port]);
}

export const routineThreadLost = (): EspalierError =>
  new EspalierError('INTERNAL_ERROR', `The thread that runs routines was lost: ${lastFailure}. Call again.`);
