import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { EspalierError, messageOf } from '../../base/errors.js';
import type { Engine, EngineOptions } from '../engine.js';
import { configure, confinementFor } from './confinement.js';
import { DuckDbEngine } from './engine.js';
import { translateError } from './errors.js';

/** The last is what a second connection is told, once the first has opened the file for reading. */
const NOT_WRITABLE =
  /Permission denied|Operation not permitted|Read-only file system|Access is denied|different configuration/;

export async function openDuckDb(target: string | DuckDBConnection, options: EngineOptions): Promise<Engine> {
  const confinement = confinementFor(options.allowFiles);
  const { connection, release } = typeof target === 'string' ? await connectTo(target) : borrowed(target);
  try {
    // The threads of a caller's own instance are the caller's business.
    const guard = await configure(connection, connection === target ? undefined : options.threads, confinement);
    return new DuckDbEngine(connection, release, guard, target === ':memory:');
  } catch (error) {
    release();
    throw translateError(error);
  }
}

export async function openInstance(file: string): Promise<DuckDBInstance> {
  try {
    // Two instances on one file in one process would corrupt it, so connections to a file share an instance.
    return await (file === ':memory:' ? DuckDBInstance.create(file) : openFile(file));
  } catch (cause) {
    throw openingError(file, cause);
  }
}

/** A file that may not be written is opened for reading. If that fails too, the first error says more. */
function openFile(file: string): Promise<DuckDBInstance> {
  return DuckDBInstance.fromCache(file).catch((refusal: unknown) => {
    if (!NOT_WRITABLE.test(messageOf(refusal))) throw refusal;
    return DuckDBInstance.fromCache(file, { access_mode: 'READ_ONLY' }).catch(() => Promise.reject(refusal));
  });
}

interface HeldConnection {
  readonly connection: DuckDBConnection;
  release(): void;
}

const borrowed = (connection: DuckDBConnection): HeldConnection => ({ connection, release: () => {} });

async function connectTo(file: string): Promise<HeldConnection> {
  const instance = await openInstance(file);
  const connection = await instance.connect();
  const release = (): void => {
    connection.closeSync();
    instance.closeSync();
  };
  return { connection, release };
}

function openingError(file: string, cause: unknown): EspalierError {
  const holder = /Conflicting lock is held in (.*?\(PID \d+\))/.exec(messageOf(cause))?.[1];
  if (holder === undefined) {
    return new EspalierError('CONNECTION_FAILED', `Cannot open ${file}: ${messageOf(cause)}`, { cause });
  }
  return new EspalierError(
    'DATABASE_LOCKED',
    `${file} is open in ${holder}, and one process at a time can open a DuckDB file. ` +
      `Close it there first, or share it among clients with: espalier serve --db ${file}`,
    { cause },
  );
}
