import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Messages } from '../messages.js';
import { ExitStatus, STOP_SIGNALS } from '../process.js';

/** For jobs, and for clients that are connecting. */
const SPARE_THREADS = 4;

/**
 * Each running query holds a thread of Node's pool, which has four, so four long ones would stall every client.
 * The pool's size is fixed before our code runs. Unless UV_THREADPOOL_SIZE is set, the command therefore runs again in
 * a child process with a thread for each client. `stopped` resolves at Ctrl-C or SIGTERM. Gives the exit status.
 */
export function withThreadPool(clients: number, work: (stopped: Promise<void>) => Promise<number>): Promise<number> {
  return process.env.UV_THREADPOOL_SIZE ? work(stopRequest()) : runAgain(clients + SPARE_THREADS);
}

function stopRequest(): Promise<void> {
  // To kill the parent is to kill the server, which must not live on with the database locked.
  process.once('disconnect', () => process.kill(process.pid, 'SIGKILL')).channel?.unref();
  return new Promise((resolve) => {
    // A terminal signals parent and child alike, so the child hears each request twice.
    for (const signal of STOP_SIGNALS) process[process.channel ? 'on' : 'once'](signal, () => resolve());
  });
}

function deathNotice(signal: string): string {
  const hint = signal === 'SIGKILL' ? ' The system may have run out of memory; see --memory.' : '';
  return `The server was ended by ${signal}. What was committed is kept, and the rest is undone.${hint}`;
}

async function runAgain(threads: number): Promise<number> {
  const [, script, ...args] = process.argv;
  const child = fork(script, args, { env: { ...process.env, UV_THREADPOOL_SIZE: String(threads) } });
  // Only once, so that a second Ctrl-C ends both processes even if the engine does not stop.
  for (const signal of STOP_SIGNALS) process.once(signal, () => child.kill(signal));
  const [status, signal] = await once(child, 'exit');
  if (signal) new Messages(process.stderr, false).error(deathNotice(signal));
  return status ?? ExitStatus.failure;
}
