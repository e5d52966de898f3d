import { connect } from 'node:net';
import { pipeline } from 'node:stream/promises';
import type { Client, Connection, QueryArrayResult, Submittable } from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { cancelled, EspalierError } from '../../base/errors.js';
import { Cancellation } from '../cancellation.js';
import { connectionLost, fullMessage, translateError } from './errors.js';

const CANCEL_REQUEST_CODE = 80877102;
const CANCEL_TIMEOUT_MS = 5000;

/** Whatever parsers the caller's client has, we want the server's text. */
const AS_TEXT = { getTypeParser: () => (text: string) => text };

export type TextResult = QueryArrayResult<(string | null)[]>;

/** One session with the server: statements, COPY in both directions and cancelling. It fails only with EspalierErrors. */
export class Link {
  readonly cancellation = new Cancellation(() => this.interrupt());
  private busy = false;
  /** A cancel request for the running statement. One that arrived late would hit the next, so we wait for it. */
  private cancelling: Promise<void> | undefined;
  private interrupted = false;
  private lost: EspalierError | undefined;
  private status = 'I';

  private readonly onLost = (cause: unknown): void => {
    this.lost ??= connectionLost(cause);
  };
  private readonly onEnd = (): void => this.onLost('it was closed');
  private readonly onReady = ({ status }: { status: string }): void => {
    this.status = status;
  };

  constructor(private readonly client: Client) {
    client.on('error', this.onLost).on('end', this.onEnd);
    client.connection.on('readyForQuery', this.onReady);
  }

  /** Leaves the client as it was found. */
  detach(): void {
    this.client.off('error', this.onLost).off('end', this.onEnd);
    this.client.connection.off('readyForQuery', this.onReady);
  }

  /** Gives the result of the last statement in the text. */
  async run(text: string, values?: (string | null)[], onNotice?: (text: string) => void): Promise<TextResult> {
    const results = await this.exchange(
      () => this.client.query({ text, values, rowMode: 'array', types: AS_TEXT }),
      onNotice,
    );
    return [results].flat().at(-1) as TextResult;
  }

  /** Gives the driver an object that sends messages of the protocol and handles the answers itself. */
  submit(
    make: (done: () => void, failed: (error: unknown) => void) => Submittable,
    onNotice?: (text: string) => void,
  ): Promise<void> {
    return this.exchange(() => new Promise((resolve, reject) => this.client.query(make(resolve, reject))), onNotice);
  }

  /** An empty statement brings the server's own word, and works even in a transaction that has failed. */
  async inTransaction(): Promise<boolean> {
    await this.run('');
    return this.status !== 'I';
  }

  /** `onRow` must not keep the bytes. If it throws, the statement is stopped. */
  async copyOut(sql: string, onRow: (bytes: Uint8Array) => void): Promise<void> {
    let refusal: unknown;
    const handleCopyData = ({ chunk }: { chunk: Uint8Array }): void => {
      try {
        if (!refusal) onRow(chunk);
      } catch (error) {
        refusal = error;
        this.interrupt();
      }
    };
    await this.submit((done, failed) => ({
      submit: (connection: Connection) => connection.query(sql),
      handleCopyData,
      handleCommandComplete: () => {},
      handleReadyForQuery: () => done(),
      handleError: failed,
    })).catch((error: unknown) => Promise.reject(refusal ?? error));
    if (refusal) throw refusal;
  }

  copyIn(sql: string, chunks: AsyncIterable<string>): Promise<void> {
    return this.exchange(() => pipeline(chunks, this.client.query(copyFrom(sql))));
  }

  private async exchange<Result>(work: () => Promise<Result>, onNotice?: (text: string) => void): Promise<Result> {
    if (this.lost) throw this.lost;
    this.cancellation.check();
    this.busy = true;
    this.interrupted = false;
    const relay = (notice: { message?: string }): void => onNotice?.(fullMessage(notice));
    this.client.on('notice', relay);
    try {
      return await work();
    } catch (thrown) {
      const error = thrown instanceof EspalierError ? thrown : (this.lost ?? translateError(thrown));
      if (error.code === 'CONNECTION_CLOSED') this.lost = error;
      throw error.code === 'CANCELLED' && this.interrupted ? cancelled() : error;
    } finally {
      this.client.off('notice', relay);
      this.busy = false;
      await this.cancelling;
    }
  }

  /** Stops the statement that is running, if there is one. */
  interrupt(): void {
    if (!this.busy) return;
    this.interrupted = true;
    this.cancelling ??= sendCancelRequest(this.client).then(() => {
      this.cancelling = undefined;
    });
  }
}

/** The request goes over a connection of its own, which the server closes once it has signalled the session. */
function sendCancelRequest(client: Client): Promise<void> {
  const { host, port, processID, secretKey } = client as Client & { processID: number; secretKey: number };
  const request = Buffer.alloc(16);
  for (const [index, word] of [request.length, CANCEL_REQUEST_CODE, processID, secretKey].entries()) {
    request.writeInt32BE(word, 4 * index);
  }
  // A name may stand for several servers, so the address of the session's own is preferred.
  const { remoteAddress = host } = client.connection.stream as { remoteAddress?: string };
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, remoteAddress);
  socket.setTimeout(CANCEL_TIMEOUT_MS, () => socket.destroy());
  socket.on('error', () => socket.destroy());
  socket.resume().write(request);
  return new Promise((resolve) => socket.on('close', () => resolve()));
}
