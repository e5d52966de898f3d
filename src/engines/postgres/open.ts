import type { Client, ClientBase } from 'pg';
import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../engine.js';
import { connectClient } from './client.js';
import { PostgresEngine } from './engine.js';
import { Link } from './link.js';
import { watchingClient } from './transaction.js';

export async function openPostgres(target: string | ClientBase): Promise<Engine> {
  if (typeof target === 'string') {
    const client = await connectClient(target);
    const link = new Link(client);
    return engineOn(link, () => client.end(), await watchingClient(link));
  }
  const link = new Link(connectedClient(target));
  return engineOn(link, async () => link.detach());
}

/** `espalier serve` speaks this protocol too, and says so in its version. */
async function engineOn(...[link, close, ...rest]: ConstructorParameters<typeof PostgresEngine>): Promise<Engine> {
  // A caller's client may be in a transaction that has failed, which its first statement will report.
  const version = await link.run('SHOW server_version').catch(() => undefined);
  if (!version?.rows[0][0]?.includes('Espalier on DuckDB')) return new PostgresEngine(link, close, ...rest);
  return new (await import('./served-duckdb.js')).ServedDuckDbEngine(link, close);
}

/** A pool would spread one transaction over several sessions, and a client that is not connected would wait for ever. */
function connectedClient(target: ClientBase): Client {
  if ('connection' in target && 'processID' in target && target.processID !== null) return target as unknown as Client;
  throw new EspalierError(
    'CONNECTION_FAILED',
    'Expected a pg.Client that is connected. Await its connect() first; from a pg.Pool, pass the client that pool.connect() gives.',
  );
}
