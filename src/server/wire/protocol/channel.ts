import type { Duplex } from 'node:stream';
import { type SecureContext, TLSSocket } from 'node:tls';
import { EspalierError } from '../../../base/errors.js';
import { withCommas } from '../../../base/wording.js';
import { refusal } from '../errors.js';
import type { RawMessage } from './frontend.js';

/** How far reading may run ahead, and writing behind. */
const BUFFER_BYTES = 64 * 1024;
/** How long a peer that has stopped reading can hold up the end of its connection. */
const LINGER_MS = 1000;

/** A client's socket as a sequence of messages, with bounded buffers both ways. */
export class Channel {
  private readonly ending = new AbortController();
  /** Aborts when the peer leaves or `stop` is called. Every wait then fails with its reason. */
  readonly ended: AbortSignal = this.ending.signal;
  private incoming: Buffer[] = [];
  private incomingBytes = 0;
  private wantedBytes = 0;
  private outgoing: Buffer[] = [];
  private outgoingBytes = 0;
  private wake = (): void => {};

  constructor(private socket: Duplex) {
    this.listen();
  }

  get isEncrypted(): boolean {
    return this.socket instanceof TLSSocket;
  }

  /** The next message, if its tag is one that `expected` accepts. */
  async frame(mostBytes: number, expected: (tag: string) => boolean): Promise<RawMessage> {
    const tag = (await this.take(1)).toString('latin1');
    if (!expected(tag)) throw refusal('protocolViolation', `A message of type ${JSON.stringify(tag)} is out of place.`);
    return { tag, body: await this.body(mostBytes) };
  }

  /** Reads a length, and what it counts. The cap is applied before any of that is held. */
  async body(mostBytes: number): Promise<Buffer> {
    const length = (await this.take(4)).readInt32BE();
    if (length < 4) throw refusal('protocolViolation', `A message cannot have a length of ${length}.`);
    if (length > mostBytes) {
      const sizes = `${withCommas(length)} bytes is over the limit of ${withCommas(mostBytes)}`;
      throw new EspalierError('LIMIT_EXCEEDED', `A message of ${sizes}. Send less at a time.`);
    }
    return this.take(length - 4);
  }

  send(...messages: Buffer[]): void {
    for (const message of messages) {
      this.outgoing.push(message);
      this.outgoingBytes += message.length;
    }
  }

  flush(): void {
    if (this.outgoingBytes > 0 && this.socket.writable) this.socket.write(Buffer.concat(this.outgoing));
    this.outgoing = [];
    this.outgoingBytes = 0;
  }

  get isFull(): boolean {
    return this.outgoingBytes >= BUFFER_BYTES || this.socket.writableNeedDrain;
  }

  /** Flushes, and waits while the peer is slow to read. */
  drain(): Promise<void> {
    this.flush();
    return this.until(() => !this.socket.writableNeedDrain);
  }

  /** Agrees to an SSLRequest. */
  encrypt(secureContext: SecureContext): void {
    // Bytes that came in the clear must not be taken for part of the encrypted conversation.
    if (this.incomingBytes > 0) throw refusal('protocolViolation', 'Unencrypted data followed the request for TLS.');
    this.socket.removeAllListeners('data').write('S');
    this.socket = new TLSSocket(this.socket, { isServer: true, secureContext });
    this.listen();
  }

  stop(reason: EspalierError): void {
    this.ending.abort(reason);
    this.wake();
  }

  /** Sends what is pending, and hangs up. */
  close(): void {
    const { socket } = this;
    this.flush();
    // Input is read and dropped. Left unread, it would reset the connection and could wipe out our last message.
    socket.removeAllListeners('data').resume().end();
    setTimeout(() => socket.destroy(), LINGER_MS).unref();
  }

  private listen(): void {
    const { socket } = this;
    const gone = (): void => this.stop(new EspalierError('CONNECTION_CLOSED', 'The client has left.'));
    socket.on('error', gone).on('end', gone).on('close', gone);
    socket.on('drain', () => this.wake());
    socket.on('data', (chunk: Buffer) => {
      this.incoming.push(chunk);
      this.incomingBytes += chunk.length;
      if (this.incomingBytes >= this.wantedBytes + BUFFER_BYTES) socket.pause();
      this.wake();
    });
  }

  private async take(count: number): Promise<Buffer> {
    this.wantedBytes = count;
    if (this.incomingBytes < count) this.socket.resume();
    await this.until(() => this.incomingBytes >= count);
    this.wantedBytes = 0;
    if (count === 0) return Buffer.alloc(0);
    if (this.incoming[0].length < count) this.incoming = [Buffer.concat(this.incoming)];
    const [first] = this.incoming;
    if (first.length === count) this.incoming.shift();
    else this.incoming[0] = first.subarray(count);
    this.incomingBytes -= count;
    // Only a socket that is being read shows that its peer has left.
    if (this.incomingBytes < BUFFER_BYTES) this.socket.resume();
    return first.subarray(0, count);
  }

  /** What is ready still counts after the peer has left: a CancelRequest is followed at once by a hang-up. */
  private async until(isReady: () => boolean): Promise<void> {
    while (!isReady()) {
      this.ended.throwIfAborted();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }
}
