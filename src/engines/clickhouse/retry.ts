import { setTimeout as sleep } from 'node:timers/promises';
import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../engine.js';
import type { Value } from '../types.js';

const MOST_ATTEMPTS = 50;

export async function retrying<Result>(
  send: () => Promise<Result>,
  isPassing: (error: EspalierError) => boolean,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await send();
    } catch (error) {
      if (!(error instanceof EspalierError && isPassing(error)) || attempt === MOST_ATTEMPTS) throw error;
      await sleep(attempt);
    }
  }
}

/** An old server fails to list its tables or columns if one is dropped or renamed meanwhile, with any of several errors. */
export function queryCatalog(server: Pick<Engine, 'query'>, sql: string): Promise<Value[][]> {
  return retrying(
    () => server.query(sql),
    ({ code }) => code === 'ENGINE_ERROR',
  );
}
