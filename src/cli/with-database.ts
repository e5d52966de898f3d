import { connect, type Database, EspalierError } from '../index.js';
import { ExitStatus } from './exit-status.js';
import type { Messages } from './messages.js';
import type { CommonOptions } from './options.js';

/** Runs a command on its own connection, reports a failure, and returns the exit status. */
export async function withDatabase(
  options: CommonOptions,
  messages: Messages,
  work: (db: Database) => Promise<number>,
): Promise<number> {
  try {
    const db = await connect(options.db, options);
    try {
      return await work(db);
    } finally {
      await db.close();
    }
  } catch (error) {
    messages.error(error);
    return error instanceof EspalierError && error.code === 'CANCELLED' ? ExitStatus.interrupted : ExitStatus.failure;
  }
}

/** Aborts at Ctrl-C. It listens only once, so that a second Ctrl-C ends the process even if the engine does not stop. */
export function interruptSignal(names: readonly NodeJS.Signals[] = ['SIGINT']): AbortSignal {
  const interruption = new AbortController();
  for (const name of names) process.once(name, () => interruption.abort());
  return interruption.signal;
}
