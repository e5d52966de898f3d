import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { EspalierError, messageOf } from '../../base/errors.js';
import { type ResourceOptions, resourcesFrom } from '../../base/task.js';
import { serveDuckDb } from '../../engines/duckdb/served.js';
import { type JobEvent, keepRunningJobs } from '../../index.js';
import { allowancesFrom } from '../../routine/allowances.js';
import { type ClientLimits, Clients } from './clients.js';
import { verifierFor } from './scram.js';
import { openConnection } from './session/connection.js';

/** Room beyond `maxConnections` for sockets that are logging in, cancelling, or being refused. */
const SPARE_SOCKETS = 100;
const KEEP_ALIVE_MS = 60_000;

export interface ServerOptions extends ResourceOptions, ClientLimits {
  /** A DuckDB file, or `:memory:`. */
  readonly file: string;
  readonly host: string;
  /** Zero picks a free one. */
  readonly port: number;
  readonly password: string;
  /** A certificate chain and its key, in PEM. */
  readonly tls?: { readonly cert: Buffer; readonly key: Buffer; readonly required: boolean };
  /** The one folder that clients' SQL may reach. */
  readonly allowFiles?: string;
  /** The mail servers that clients' SQL may reach. */
  readonly smtp?: string;
  /** Hears of connections that were refused or cut off, and of other trouble that no client is told of. */
  onTrouble(error: EspalierError): void;
  onJobEvent?(event: JobEvent): void;
}

export interface Server {
  readonly address: AddressInfo;
  /** Cancels running statements and jobs, dismisses the clients and closes the database. */
  close(): Promise<void>;
}

/** Serves a DuckDB database over PostgreSQL's wire protocol, and runs its jobs as they fall due. */
export async function startServer(given: ServerOptions): Promise<Server> {
  const options = { ...given, allowFiles: given.allowFiles ?? false };
  const { host, port, tls, onTrouble } = options;
  // Wrong limits must stop the server from starting, not each client from connecting.
  resourcesFrom(options);
  allowancesFrom(options);
  const policy = {
    verifier: verifierFor(options.password),
    tls: tls && secureContextOf(tls),
    requireTls: tls?.required ?? false,
  };
  const database = await serveDuckDb(options.file, options);
  const clients = new Clients(database, policy, options, onTrouble);
  const listener = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }, (socket) =>
    clients.accept(socket),
  );
  listener.maxConnections = options.maxConnections + SPARE_SOCKETS;
  try {
    await once(listener.listen(port, host), 'listening');
  } catch (cause) {
    database.close();
    const message = `Cannot listen on ${host}, port ${port}: ${messageOf(cause)}. Choose another --host or --port.`;
    throw new EspalierError('CONNECTION_FAILED', message, { cause });
  }
  listener.on('error', (cause) => onTrouble(new EspalierError('CONNECTION_FAILED', cause.message, { cause })));
  const closing = new AbortController();
  const jobs = keepRunningJobs({
    open: () => openConnection(database, options).then(({ db, close }) => ({ scheduler: db.scheduler, close })),
    signal: closing.signal,
    onEvent: options.onJobEvent,
  });
  return {
    address: listener.address() as AddressInfo,
    async close() {
      listener.close();
      closing.abort();
      await Promise.all([clients.dismissAll(), jobs]);
      database.close();
    },
  };
}

function secureContextOf({ cert, key }: { cert: Buffer; key: Buffer }): SecureContext {
  try {
    return createSecureContext({ cert, key, minVersion: 'TLSv1.2' });
  } catch (cause) {
    const message = `Cannot use the TLS certificate and key: ${messageOf(cause)}. Give a matching pair, in PEM.`;
    throw new EspalierError('INVALID_PARAMETER', message, { cause });
  }
}
