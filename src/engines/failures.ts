import { setTimeout as sleep } from 'node:timers/promises';
import { EspalierError } from '../base/errors.js';
import type { Engine } from './engine.js';

const MOST_ATTEMPTS = 12;
const BACKOFF_MS = 40;

/**
 * Two connections may race to create the registry, or a model of one name. The loser starts again on a new snapshot,
 * where it either succeeds or gets a clear refusal. A caller's own transaction cannot be started again.
 */
export async function retryingConflicts<Result>(engine: Engine, work: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await engine.atomically(work);
    } catch (error) {
      const lostRace = error instanceof EspalierError && error.code === 'WRITE_CONFLICT';
      if (!lostRace || attempt === MOST_ATTEMPTS || (await engine.inTransaction().catch(() => true))) throw error;
      await sleep(BACKOFF_MS * attempt * (0.5 + Math.random()));
    }
  }
}

/** The error with which the engine turned a statement down, if it did. A cancellation or a lost connection is thrown. */
export async function refusalOf(attempt: Promise<unknown>): Promise<EspalierError | undefined> {
  try {
    await attempt;
    return undefined;
  } catch (error) {
    if (error instanceof EspalierError && !/^(CANCELLED|CONNECTION_)/.test(error.code)) return error;
    throw error;
  }
}
