// One conversation with a mail server, a command at a time, which mail libraries do not offer.
import { connect, type Socket } from 'node:net';
import { cancelled, type EspalierError } from '../../base/errors.js';
import { counted, shorten } from '../../base/wording.js';
import type { SmtpServer } from '../../routine/allowances.js';
import { mailError, serverFailure } from './conditions.js';
import { serverName } from './servers.js';

const START_DATA = 354;
const LONGEST_REPLY = 65_536;
const LONGEST_TEXT = 508;
const MOST_REPLY_LINES = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export type SmtpReply = { code: number; text: string };

export interface Patience {
  /** NULL is for ever. */
  readonly seconds: number | null;
  readonly signal?: AbortSignal;
}

export class SmtpLink {
  isOpen = true;
  private readonly socket: Socket;
  private readonly name: string;
  private received = '';
  private failure?: EspalierError;
  private wake = (): void => {};
  /** Set while a message is being written: the last character that the caller gave. */
  private lastInBody?: string;

  constructor(server: SmtpServer) {
    this.name = serverName(server);
    this.socket = connect({ ...server, noDelay: true }).setEncoding('utf8');
    this.socket.on('error', ({ message, code }: NodeJS.ErrnoException) => this.fail(`failed: ${message || code}`));
    this.socket.on('close', () => this.fail('closed the connection'));
    this.socket.on('data', (text: string) => {
      this.received += text;
      if (this.received.length > LONGEST_REPLY) this.fail('sent too long a reply');
      this.wake();
    });
  }

  /** `line` has no line break. */
  async command(line: string, patience: Patience): Promise<SmtpReply[]> {
    if (this.lastInBody !== undefined)
      throw mailError('INVALID_OPERATION', 'A message is open. Call CLOSE_DATA first.');
    this.socket.write(`${line}\r\n`);
    const replies = await this.replies(patience);
    if (replies[0].code === START_DATA) this.lastInBody = '\n';
    return replies;
  }

  /** Line ends become CR LF and leading dots are doubled, also across calls, so that no data can end the message. */
  async write(data: Buffer, patience: Patience): Promise<void> {
    const before = this.requireBody();
    const given = data.toString('latin1');
    const lines = (before === '\r' ? given.replace(/^\n/, '') : given).split(/\r\n?|\n/);
    const stuffed = lines.map((line, at) => (line[0] === '.' && (at > 0 || endsLine(before)) ? `.${line}` : line));
    this.lastInBody = given.at(-1) ?? before;
    let isWritten = false;
    this.socket.write(stuffed.join('\r\n'), 'latin1', (error) => {
      isWritten = !error;
      this.wake();
    });
    await this.until(() => isWritten, patience);
  }

  endBody(patience: Patience): Promise<SmtpReply[]> {
    const terminator = endsLine(this.requireBody()) ? '.' : '\r\n.';
    this.lastInBody = undefined;
    return this.command(terminator, patience);
  }

  /** The lines of the next reply, of which there is at least one. */
  async replies(patience: Patience): Promise<SmtpReply[]> {
    const replies: SmtpReply[] = [];
    for (let isLast = false; !isLast; ) {
      await this.until(() => this.received.includes('\n'), patience);
      const line = this.received.slice(0, this.received.indexOf('\n') + 1);
      this.received = this.received.slice(line.length);
      const text = line.slice(4).replaceAll('\0', '').trimEnd();
      if (!/^\d{3}[\s-]/.test(line) || replies.length === MOST_REPLY_LINES) {
        this.close();
        throw serverFailure(`${this.name} does not speak SMTP. It sent: ${shorten(line.trim())}`);
      }
      replies.push({ code: Number(line.slice(0, 3)), text: text.slice(0, LONGEST_TEXT) });
      isLast = line[3] !== '-';
    }
    return replies;
  }

  /** The server drops a message that was not ended. */
  close(): void {
    this.isOpen = false;
    this.socket.destroy();
  }

  private requireBody(): string {
    if (this.lastInBody !== undefined) return this.lastInBody;
    throw mailError('INVALID_OPERATION', 'No message is open. Call OPEN_DATA first.');
  }

  /** Giving up closes the link, since a late reply would be taken for that of the next command. */
  private async until(isReady: () => boolean, { seconds, signal }: Patience): Promise<void> {
    const giveUp = (): void => this.fail(`did not answer within ${counted(seconds ?? 0, 'second')}`);
    const timer = seconds === null ? undefined : setTimeout(giveUp, Math.min(1000 * seconds, LONGEST_TIMER_MS));
    const wake = (): void => this.wake();
    signal?.addEventListener('abort', wake);
    try {
      while (!isReady()) {
        const failure = signal?.aborted ? cancelled() : this.failure;
        if (failure) {
          this.close();
          throw failure;
        }
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
    }
  }

  private fail(what: string): void {
    this.failure ??= serverFailure(`${this.name} ${what}.`);
    this.socket.destroy();
    this.wake();
  }
}

const endsLine = (character: string): boolean => character === '\n' || character === '\r';
