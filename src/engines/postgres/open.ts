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
    return new PostgresEngine(link, () => client.end(), await watchingClient(link));
  }
  const link = new Link(connectedClient(target));
  return new PostgresEngine(link, async () => link.detach());
}

/** A pool would spread one transaction over several sessions, and a client that is not connected would wait for ever. */
function connectedClient(target: ClientBase): Client {
  if ('connection' in target && 'processID' in target && target.processID !== null) return target as unknown as Client;
  throw new EspalierError(
    'CONNECTION_FAILED',
    'Expected a pg.Client that is connected. Await its connect() first; from a pg.Pool, pass the client that pool.connect() gives.',
  );
}
