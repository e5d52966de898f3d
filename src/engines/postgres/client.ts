import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { EspalierError, messageOf } from '../../base/errors.js';
import { isServerError } from './errors.js';
import { badSetting, type ConnectionKeywords, oneOf, settingsFor, storedPassword } from './settings.js';
import { tlsAttempts } from './tls.js';

const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];
const DEFAULT_TIMEOUT_SECONDS = 30;
const KEEP_ALIVE_MS = 30_000;
const NO_TLS = /does not support SSL/;
const HUNG_UP = /disconnected before secure TLS|ECONNRESET/;

interface ServerAddress {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly database: string;
}

/** Connects as psql would. The client's `error` events are dropped unless somebody else listens. */
export async function connectClient(url: string): Promise<pg.Client> {
  const settings = settingsFor(url);
  const address = addressOf(settings);
  const failures: unknown[] = [];
  for (const tls of address.host.startsWith('/') ? [false as const] : tlsAttempts(settings)) {
    try {
      return await attempt(settings, address, tls);
    } catch (error) {
      if (error instanceof EspalierError) throw error;
      failures.push(error);
      if (!mayDependOnTls(error)) break;
    }
  }
  throw connectionFailed(settings, address, failures);
}

function addressOf(settings: ConnectionKeywords): ServerAddress {
  const port = Number(settings.port ?? 5432);
  if (!(Number.isInteger(port) && port >= 1 && port <= 65_535)) throw badSetting('The port must be from 1 to 65535.');
  const host = settings.host ?? SOCKET_FOLDERS.find((folder) => existsSync(`${folder}/.s.PGSQL.${port}`));
  const user = settings.user ?? userInfo().username;
  return { host: host ?? 'localhost', port, user, database: settings.dbname ?? user };
}

async function attempt(
  settings: ConnectionKeywords,
  address: ServerAddress,
  ssl: ConnectionOptions | false,
): Promise<pg.Client> {
  const binding = oneOf(settings, 'channel_binding', ['disable', 'prefer', 'require']);
  const seconds = Number(settings.connect_timeout ?? DEFAULT_TIMEOUT_SECONDS);
  if (!Number.isInteger(seconds)) throw badSetting('connect_timeout must be a whole number of seconds.');
  let isBound = false;
  const checkBinding = (): void => {
    if (binding === 'require' && !isBound) throw new Error('channel_binding=require needs SCRAM over TLS');
  };
  const client = new pg.Client({
    ...address,
    password: () => {
      checkBinding();
      return passwordFor(settings, address);
    },
    ssl,
    sslnegotiation: oneOf(settings, 'sslnegotiation', ['postgres', 'direct']),
    enableChannelBinding: ssl !== false && binding !== 'disable',
    options: settings.options,
    application_name: settings.application_name ?? 'espalier',
    connectionTimeoutMillis: 1000 * seconds,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
  });
  client.on('error', () => {});
  client.connection.once('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    isBound = ssl !== false && mechanisms.includes('SCRAM-SHA-256-PLUS');
  });
  try {
    await client.connect();
    checkBinding();
  } catch (error) {
    client.connection.stream.destroy();
    throw error;
  }
  return client;
}

function passwordFor(settings: ConnectionKeywords, { host, port, database, user }: ServerAddress): string {
  const wanted = [SOCKET_FOLDERS.includes(host) ? 'localhost' : host, String(port), database, user];
  const password = settings.password ?? storedPassword(settings, wanted);
  if (password) return password;
  throw new Error('the server wants a password. Give it in PGPASSWORD, in ~/.pgpass (mode 0600) or in the URL');
}

/** A handshake that failed, or a refusal by pg_hba.conf. Not a wrong password, nor a server that is out of reach. */
function mayDependOnTls(error: unknown): boolean {
  if (isServerError(error)) return error.code === '28000';
  return /SSL|TLS|certificate/i.test(messageOf(error));
}

function connectionFailed(
  settings: ConnectionKeywords,
  address: ServerAddress,
  failures: readonly unknown[],
): EspalierError {
  const { host, port, user, database } = address;
  const telling = failures.filter((failure) => failures.length === 1 || !NO_TLS.test(messageOf(failure)));
  // A host with several addresses fails with an AggregateError, which has no message of its own.
  const reasons = telling.flatMap((failure) => (failure instanceof AggregateError ? failure.errors : [failure]));
  const cause = telling.at(-1);
  // An older server takes a direct handshake for a bad startup message and hangs up without a word.
  const refusesDirect = settings.sslnegotiation === 'direct' && HUNG_UP.test(messageOf(cause));
  const advice = refusesDirect ? ' sslnegotiation=direct needs PostgreSQL 17 or later, with TLS on.' : '';
  return new EspalierError(
    'CONNECTION_FAILED',
    `Cannot connect to database ${database} at ${host}:${port} as ${user}: ${[...new Set(reasons.map(messageOf))].join('; ')}.${advice}`,
    { sqlstate: isServerError(cause) ? cause.code : undefined, cause },
  );
}
