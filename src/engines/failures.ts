import { setTimeout as sleep } from 'node:timers/promises';
import { EspalierError } from '../base/errors.js';
import type { Engine } from './engine.js';

const MOST_ATTEMPTS = 12;
const BACKOFF_MS = 40;
/** How often a call that is waiting makes sure that it has not been cancelled. */
const CHECK_MS = 200;
/** A call that has lost so often in its own turn is being overtaken, and new calls then let it go first. */
const LOSSES_BEFORE_PRIORITY = 3;
const LONGEST_COURTESY_MS = 2000;

/** The last in line among this process's calls that lost a race, by the engine's words for what they raced for. */
const lines = new Map<string, Promise<void>>();
const overtaken = new Set<Promise<void>>();

/**
 * Two connections may race to create the registry, or a model of one name. The loser starts again on a new snapshot,
 * where it either succeeds or gets a clear refusal. A caller's own transaction cannot be started again.
 * Losers take turns, since all but one would lose again if they started together.
 */
export async function retryingConflicts<Result>(engine: Engine, work: () => Promise<Result>): Promise<Result> {
  if (overtaken.size > 0 && !(await engine.inTransaction())) {
    await waitFor(engine, Promise.race([Promise.all(overtaken), sleep(LONGEST_COURTESY_MS, 0, { ref: false })]));
  }
  let place: PlaceInLine | undefined;
  try {
    for (let attempt = 1; ; attempt++) {
      try {
        return await engine.atomically(work);
      } catch (error) {
        const lostRace = error instanceof EspalierError && error.code === 'WRITE_CONFLICT';
        if (!lostRace || (await engine.inTransaction().catch(() => true))) throw error;
        if (attempt === MOST_ATTEMPTS) throw gaveUp(error);
        place ??= joinLine(error.message);
        await waitFor(engine, place.turn);
        if (attempt === LOSSES_BEFORE_PRIORITY) overtaken.add(place.left);
        await sleep(BACKOFF_MS * (attempt - 1) * (0.5 + Math.random()));
      }
    }
  } finally {
    place?.leave();
  }
}

interface PlaceInLine {
  /** Resolves when all who were ahead have left. */
  readonly turn: Promise<void>;
  readonly left: Promise<void>;
  leave(): void;
}

function joinLine(subject: string): PlaceInLine {
  const turn = lines.get(subject) ?? Promise.resolve();
  let leave = (): void => {};
  const left: Promise<void> = new Promise<void>((resolve) => {
    leave = resolve;
  })
    .then(() => turn)
    .then(() => {
      overtaken.delete(left);
      if (lines.get(subject) === left) lines.delete(subject);
    });
  lines.set(subject, left);
  return { turn, left, leave };
}

/** Any question to the engine fails once the call is cancelled. */
async function waitFor(engine: Engine, event: Promise<unknown>): Promise<void> {
  const happened = event.then(() => true);
  while (!(await Promise.race([happened, sleep(CHECK_MS, false)]))) await engine.inTransaction();
}

function gaveUp(conflict: EspalierError): EspalierError {
  const message =
    `Another connection was changing the same model or table at each of ${MOST_ATTEMPTS} tries, so nothing was done. ` +
    'Call again when its call or transaction has ended.';
  return new EspalierError('WRITE_CONFLICT', message, { sqlstate: conflict.sqlstate, cause: conflict });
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

/** Runs `work` and then undoes it. */
export async function tentatively<Result>(engine: Engine, work: () => Promise<Result>): Promise<Result> {
  const undo = new Error('The work is done, and is to be undone.');
  let result: Result | undefined;
  await engine
    .atomically(async () => {
      result = await work();
      throw undo;
    })
    .catch((error: unknown) => error === undo || Promise.reject(error));
  return result as Result;
}
