import type { Client } from 'pg';
import { connectClient } from '../../engines/postgres/client.js';
import { settingsFor } from '../../engines/postgres/settings.js';
import { type ConnectOptions, connect, type Database } from '../../index.js';
import { CALL_NAME, WORKER_NAME } from '../procedures/names.js';
import { QueueAccess } from './queue-access.js';

export interface OpenConnection {
  readonly queue: QueueAccess;
  readonly db: Database;
}

/** The URL with the name by which the queue knows a session that runs other people's SQL. The last of a key wins. */
export function urlForCalls(url: string): string {
  const name = [CALL_NAME, settingsFor(url).application_name].filter(Boolean).join(': ');
  return `${url}${url.includes('?') ? '&' : '?'}application_name=${encodeURIComponent(name)}`;
}

/** The connection on which one call runs, or all the calls of one caller's session. It is opened when first needed. */
export class CallConnection {
  private client: Client | undefined;
  private opened: OpenConnection | undefined;

  constructor(
    private readonly url: string,
    private readonly options: ConnectOptions,
  ) {}

  get isOpen(): boolean {
    return this.opened !== undefined;
  }

  async open(): Promise<OpenConnection> {
    if (this.opened) return this.opened;
    const client = await connectClient(urlForCalls(this.url));
    this.client = client;
    client.once('end', () => this.client === client && this.close());
    await client.query('SET idle_session_timeout = 0');
    // If we are killed, the server stops our query, where its system allows. A worker's sessions are never pooled.
    await client.query("SET client_connection_check_interval = '1s'").catch(() => {});
    this.opened = { queue: await QueueAccess.on(client), db: await connect(client, this.options) };
    return this.opened;
  }

  /** Whether a call has left the connection fit for another: in no transaction, and not named as one that takes requests. */
  async isFit(): Promise<boolean> {
    const engine = this.opened?.queue.engine;
    try {
      if (!engine || (await engine.inTransaction())) return false;
      const [[name]] = await engine.query("SELECT pg_catalog.current_setting('application_name')");
      return name !== WORKER_NAME;
    } catch {
      return false;
    }
  }

  async close(): Promise<void> {
    const { client, opened } = this;
    this.client = undefined;
    this.opened = undefined;
    await opened?.db.close().catch(() => {});
    await client?.end();
  }
}
