import { asEspalierError, EspalierError } from '../../base/errors.js';
import { copyIn, copyOut, type PendingCopy } from './copy/transfer.js';
import { notSupported } from './errors.js';
import { ExtendedQuery } from './extended-query.js';
import type { Inbox, ReceivedMessage } from './inbox.js';
import * as backend from './protocol/backend.js';
import type { Channel } from './protocol/channel.js';
import type { MessageOf } from './protocol/frontend.js';
import { RowSender } from './row-sender.js';
import type { ClientSession } from './session/client-session.js';
import { fieldsOf, rowEncoder } from './values/rows.js';

/** The messages of a client that has logged in, handled in order until it leaves. */
export class Conversation {
  readonly extended: ExtendedQuery;
  private running: AbortController | undefined;

  constructor(
    private readonly channel: Channel,
    private readonly inbox: Inbox,
    private readonly session: ClientSession,
  ) {
    this.extended = new ExtendedQuery(channel, session);
    channel.ended.addEventListener('abort', () => this.cancel());
  }

  /** Returns at Terminate, and throws whatever else ends the connection. */
  async run(): Promise<void> {
    await this.readyForQuery();
    // After an error, the rest of a pipeline is dropped up to its Sync.
    let isSkipping = false;
    for (let message = await this.inbox.take(); message.type !== 'Terminate'; message = await this.inbox.take()) {
      this.channel.ended.throwIfAborted();
      if (isSkipping && message.type !== 'Sync') continue;
      isSkipping = !(await this.attempt(message));
      if (endsBatch(message)) {
        isSkipping = false;
        await this.readyForQuery();
      } else if (this.channel.isFull) await this.channel.drain();
    }
  }

  /** Stops the statement that is running, if one is. */
  cancel(): void {
    this.running?.abort();
  }

  private async attempt(message: ReceivedMessage): Promise<boolean> {
    try {
      await this.handle(message);
      return true;
    } catch (error) {
      this.channel.ended.throwIfAborted();
      await this.session.transaction.fail();
      this.channel.send(backend.errorResponse('ERROR', asEspalierError(error)));
      this.channel.flush();
      return false;
    }
  }

  private async handle(message: ReceivedMessage): Promise<void> {
    switch (message.type) {
      case 'Query':
        return this.query(message);
      case 'Parse':
        return this.extended.parse(message);
      case 'Bind':
        return this.cancellable((signal) => this.extended.bind(message, signal));
      case 'Describe':
        return this.describe(message);
      case 'Execute':
        return this.execute(message, false);
      case 'Close':
        return this.extended.close(message);
      case 'Flush':
        return this.channel.flush();
      case 'Sync':
        return this.session.transaction.endBatch();
      case 'FunctionCall':
        throw notSupported('Fast-path function calls are not served. Use a query.');
      case 'Malformed':
        throw message.error;
      default:
        // The protocol has the rest of a refused COPY dropped in silence.
        return;
    }
  }

  private async query({ sql: script }: MessageOf<'Query'>): Promise<void> {
    const { channel, session } = this;
    const statements = session.split(script);
    if (statements.length === 0) channel.send(backend.emptyQueryResponse);
    for (const sql of statements) {
      await this.cancellable(async (signal) => {
        const { sets, copy, tag } = await session.run({
          sql,
          parameters: [],
          signal,
          standsAlone: statements.length === 1,
        });
        if (sets.length === 0) channel.send(backend.commandComplete(tag(copy ? await this.copy(copy, signal) : 0)));
        for (const set of sets) {
          channel.send(backend.rowDescription(fieldsOf(set.columns, [])));
          const sent = await new RowSender(set, rowEncoder(set.columns, [], session.settings.zone)).send(
            channel,
            signal,
          );
          channel.send(backend.commandComplete(tag(sent)));
        }
      });
    }
    await session.transaction.endBatch();
  }

  private copy(copy: PendingCopy, signal: AbortSignal): Promise<number> {
    const link = { channel: this.channel, inbox: this.inbox, zone: this.session.settings.zone, signal };
    return 'source' in copy ? copyOut(copy.source, copy.format, link) : copyIn(copy.target, copy.format, link);
  }

  /**
   * Drivers describe a portal and execute it in one breath. The description then waits for the run, which gives the
   * exact columns of a call whose arguments decide them.
   */
  private async describe(message: MessageOf<'Describe'>): Promise<void> {
    const next = await this.inbox.peek();
    if (message.kind === 'portal' && next.type === 'Execute' && next.portal === message.name) {
      await this.inbox.take();
      return this.execute(next, true);
    }
    return this.cancellable((signal) => this.extended.describe(message, signal));
  }

  private async execute(message: MessageOf<'Execute'>, owesDescription: boolean): Promise<void> {
    const standsAlone = (await this.inbox.peek()).type === 'Sync';
    return this.cancellable((signal) => this.extended.execute(message, { owesDescription, standsAlone }, signal));
  }

  private readyForQuery(): Promise<void> {
    const { transaction, settings } = this.session;
    if (transaction.status === 'I') this.extended.closePortals();
    for (const [name, value] of settings.takeChanges()) this.channel.send(backend.parameterStatus(name, value));
    this.channel.send(backend.readyForQuery(transaction.status));
    return this.channel.drain();
  }

  private async cancellable(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
    this.channel.ended.throwIfAborted();
    const running = new AbortController();
    const { timeoutMs } = this.session.settings;
    const timedOut = (): void =>
      running.abort(new EspalierError('CANCELLED', 'The statement ran past statement_timeout.'));
    const timer = timeoutMs > 0 ? setTimeout(timedOut, timeoutMs) : undefined;
    this.running = running;
    try {
      await work(running.signal);
    } catch (error) {
      const { reason } = running.signal;
      throw reason instanceof EspalierError && asEspalierError(error).code === 'CANCELLED' ? reason : error;
    } finally {
      clearTimeout(timer);
      this.running = undefined;
    }
  }
}

function endsBatch(message: ReceivedMessage): boolean {
  return message.type === 'Malformed' ? /[QS]/.test(message.tag) : /^(Query|Sync|FunctionCall)$/.test(message.type);
}
