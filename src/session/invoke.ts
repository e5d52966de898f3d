import { setTimeout as sleep } from 'node:timers/promises';
import { asEspalierError, EspalierError } from '../base/errors.js';
import type { Resources } from '../base/task.js';
import type { Engine } from '../engines/engine.js';
import type { Outcome, ResultSet } from '../engines/types.js';
import { bind } from '../routine/binding.js';
import { type CallContext, type Routine, type Row, resultSet, type SessionState } from '../routine/routine.js';
import type { Item } from '../sql/parameter-string.js';
import type { CallOptions } from './options.js';

const MOST_ATTEMPTS = 12;
const BACKOFF_MS = 40;

export interface Caller {
  readonly engine: Engine;
  readonly state: SessionState;
  readonly resources: Resources;
}

/** Runs one call: all of it or nothing. */
export async function invoke(
  { engine, state, resources }: Caller,
  routine: Routine,
  readItems: () => Promise<Item[]>,
  options: CallOptions,
): Promise<Outcome> {
  const told = new Set<string>();
  try {
    const { args, settings, given } = bind(routine, await readItems());
    const context: CallContext = {
      engine,
      ...resources,
      settings,
      given,
      session: state,
      signal: options.signal,
      progress: (phase, fraction) => options.onProgress?.({ routine: routine.name, phase, fraction }),
      notice: (text) => {
        if (!told.has(text)) options.onNotice?.(text);
        told.add(text);
      },
    };
    const returned = await retryingConflicts(engine, () => routine.run(args, context));
    const { result } = routine;
    return {
      command: 'CALL',
      resultSets: 'row' in result ? [resultSet(result.row, [returned as Row])] : (returned as ResultSet[]),
    };
  } catch (error) {
    state.lastError = asEspalierError(error).within(routine.name);
    throw state.lastError;
  }
}

/**
 * Two connections may race to create the registry, or a model of one name. The loser starts again on a new snapshot,
 * where it either succeeds or gets a clear refusal. A caller's own transaction cannot be started again.
 */
async function retryingConflicts<Result>(engine: Engine, work: () => Promise<Result>): Promise<Result> {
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
