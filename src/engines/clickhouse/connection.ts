import { randomUUID } from 'node:crypto';
import { addAbortSignal, Readable } from 'node:stream';
import { type ClickHouseClient, ClickHouseLogLevel, createClient } from '@clickhouse/client';
import { Cancellation } from '../cancellation.js';
import type { ResultSet, RowsListener, Value } from '../types.js';
import type { Endpoint } from './address.js';
import { LINK_DROPPED, retrying, SESSION_BUSY, translateError } from './errors.js';
import { isQuery } from './lexer.js';
import { text } from './literals.js';
import { AccountProfile, type QuerySettings } from './settings.js';
import { readResult, TEXT_FORMAT } from './values.js';

/** The longest delay that a timer takes. A query may be silent for hours. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;
/** How long a server gets to kill a query before we hang up on it. */
const KILL_PATIENCE_MS = 5000;

/** The server holds the answer back until it is whole, so a failure comes as an error and not as a last line. */
const WHOLE_TEXT: QuerySettings = { default_format: TEXT_FORMAT, wait_end_of_query: '1' };

interface HttpRequest {
  readonly id: string;
  readonly hangUp: AbortController;
  killing?: boolean;
}

const newRequest = (): HttpRequest => ({ id: randomUUID(), hangUp: new AbortController() });

type Reader<Result> = (answer: Readable) => Promise<Result>;

/** One server, over HTTP. */
export class HttpConnection {
  readonly cancellation = new Cancellation(() => this.killRunning());
  /** Gives the settings for our own statements. */
  profile = new AccountProfile();
  private readonly client: ClickHouseClient;
  private running: HttpRequest | undefined;

  constructor(readonly endpoint: Endpoint) {
    const { url, username, password } = endpoint;
    this.client = createClient({
      url,
      username,
      password,
      application: 'espalier',
      request_timeout: NO_TIMEOUT_MS,
      // A socket that the server closed while we computed would fail a write that cannot safely be sent again.
      keep_alive: { enabled: false },
      log: { level: ClickHouseLogLevel.OFF },
    });
  }

  async query(sql: string): Promise<Value[][]> {
    return (await this.execute(sql, this.profile.settingsFor(sql)))?.rows ?? [];
  }

  /** For what runs beside the current query, and cannot be cancelled. */
  async aside(sql: string): Promise<void> {
    await this.send(newRequest(), sql, WHOLE_TEXT, readResult);
  }

  /**
   * The server frees a session just after it has answered, so the next statement may find it busy. A write that lost its
   * link to a shard may be half done, so only a query is sent again for that.
   */
  execute(sql: string, settings: QuerySettings, onRows?: RowsListener): Promise<ResultSet | undefined> {
    return retrying(
      () => this.stoppable(sql, { ...settings, ...WHOLE_TEXT }, (answer) => readResult(answer, onRows)),
      ({ sqlstate }) => sqlstate === SESSION_BUSY || (sqlstate === LINK_DROPPED && isQuery(sql)),
    );
  }

  /** Hands the answer to `read` as it arrives, in the Native format. */
  async stream<Result>(sql: string, read: Reader<Result>): Promise<Result> {
    return this.stoppable(sql, { ...this.profile.settingsFor(sql), default_format: 'Native' }, read);
  }

  async upload(insert: string, data: Buffer): Promise<void> {
    await this.stoppable(insert, { ...this.profile.settingsFor(insert), ...WHOLE_TEXT }, readResult, data);
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async stoppable<Result>(
    sql: string,
    settings: QuerySettings,
    read: Reader<Result>,
    data?: Buffer,
  ): Promise<Result> {
    this.cancellation.check();
    this.running = newRequest();
    try {
      return await this.send(this.running, sql, settings, read, data);
    } finally {
      this.running = undefined;
      // A killed query may end without an error, with part of its rows.
      this.cancellation.check();
    }
  }

  private async send<Result>(
    { id, hangUp }: HttpRequest,
    sql: string,
    settings: QuerySettings,
    read: Reader<Result>,
    data?: Buffer,
  ): Promise<Result> {
    try {
      const { stream } = await this.client.exec({
        query: sql,
        query_id: id,
        abort_signal: hangUp.signal,
        clickhouse_settings: { ...settings, ...this.profile.roomFor(sql) },
        values: data && Readable.from([data], { objectMode: false }),
      });
      return await read(addAbortSignal(hangUp.signal, stream)).finally(() => stream.destroy());
    } catch (error) {
      throw translateError(error, this.endpoint.url);
    }
  }

  private killRunning(): void {
    const request = this.running;
    if (!request || request.killing) return;
    request.killing = true;
    const kill = newRequest();
    setTimeout(() => {
      for (const { hangUp } of [request, kill]) hangUp.abort();
    }, KILL_PATIENCE_MS).unref();
    // A KILL that overtakes its query finds nothing, so the next interrupt sends another.
    this.send(kill, `KILL QUERY WHERE query_id = ${text(request.id)} ASYNC`, WHOLE_TEXT, readResult)
      .catch(() => {})
      .finally(() => {
        request.killing = false;
      });
  }
}
