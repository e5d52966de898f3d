import { connect, type Database, EspalierError } from '../index.js';
import type { Messages } from './messages.js';
import type { CommonOptions } from './options.js';
import { ExitStatus } from './process.js';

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
