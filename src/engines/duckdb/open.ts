import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { EspalierError, messageOf } from '../../base/errors.js';
import type { Engine, EngineOptions } from '../engine.js';
import { DuckDbEngine } from './engine.js';

export async function openDuckDb(target: string | DuckDBConnection, { threads }: EngineOptions): Promise<Engine> {
  if (typeof target !== 'string') return new DuckDbEngine(target, () => {});
  try {
    // Two instances on one file in one process would corrupt it, so connections to a file share an instance.
    const instance = await (target === ':memory:' ? DuckDBInstance.create(target) : DuckDBInstance.fromCache(target));
    const connection = await instance.connect();
    if (threads !== undefined) await connection.run(`SET threads = ${threads}`);
    return new DuckDbEngine(connection, () => {
      connection.closeSync();
      instance.closeSync();
    });
  } catch (cause) {
    throw openingError(target, cause);
  }
}

function openingError(file: string, cause: unknown): EspalierError {
  const holder = /Conflicting lock is held in (.*?\(PID \d+\))/.exec(messageOf(cause))?.[1];
  if (holder === undefined) {
    return new EspalierError('CONNECTION_FAILED', `Cannot open ${file}: ${messageOf(cause)}`, { cause });
  }
  return new EspalierError(
    'DATABASE_LOCKED',
    `${file} is open in ${holder}, and one process at a time can open a DuckDB file. Close it there first.`,
    { cause },
  );
}
