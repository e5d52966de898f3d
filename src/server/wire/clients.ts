import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { asEspalierError, type EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { ServedDatabase } from '../../engines/duckdb/served.js';
import type { ConnectOptions } from '../../index.js';
import { Conversation } from './conversation.js';
import { refusal } from './errors.js';
import { handshake, type Login, type LoginPolicy } from './handshake.js';
import { Inbox } from './inbox.js';
import * as backend from './protocol/backend.js';
import { Channel } from './protocol/channel.js';
import { ClientSession } from './session/client-session.js';

export interface ClientLimits {
  /** Of clients that have logged in. */
  readonly maxConnections: number;
  readonly maxMessageBytes: number;
  readonly loginTimeoutMs: number;
}

interface ConnectionSlot {
  /** What a CancelRequest must quote: a number in place of a process id, then a secret. */
  readonly key: Buffer;
  conversation?: Conversation;
}

/** Every connection, from its first byte to its last. */
export class Clients {
  private readonly open = new Map<Channel, Promise<void>>();
  private readonly slots = new Set<ConnectionSlot>();

  constructor(
    private readonly database: ServedDatabase,
    private readonly policy: LoginPolicy,
    private readonly options: ConnectOptions & ClientLimits,
    private readonly onRefusal: (error: EspalierError) => void,
  ) {}

  /** Resolves when the connection is over, however it ends. */
  accept(socket: Duplex): Promise<void> {
    const channel = new Channel(socket);
    const over = this.serve(channel)
      .catch((thrown: unknown) => {
        const error = asEspalierError(thrown);
        if (error.code !== 'CONNECTION_CLOSED') this.onRefusal(error);
        channel.send(backend.errorResponse('FATAL', error));
      })
      .finally(() => {
        channel.close();
        this.open.delete(channel);
      });
    this.open.set(channel, over);
    return over;
  }

  /** Cancels what is running, rolls back what is open, and tells each client why. */
  async dismissAll(): Promise<void> {
    for (const channel of this.open.keys()) channel.stop(refusal('shutdown', 'The server is shutting down.'));
    await Promise.all(this.open.values());
  }

  private async serve(channel: Channel): Promise<void> {
    const { loginTimeoutMs, maxConnections } = this.options;
    const tooSlow = (): void => channel.stop(refusal('protocolViolation', 'The client took too long to log in.'));
    const timer = setTimeout(tooSlow, loginTimeoutMs);
    const arrival = await handshake(channel, this.policy).finally(() => clearTimeout(timer));
    if ('cancelKey' in arrival) return this.cancel(arrival.cancelKey);
    if (this.slots.size >= maxConnections) {
      const limit = counted(maxConnections, 'connection');
      throw refusal(
        'tooManyConnections',
        `The server is at its limit of ${limit}. Close one, or raise --max-connections.`,
      );
    }
    const slot: ConnectionSlot = { key: randomBytes(8) };
    // Drivers keep the process id in a signed integer.
    slot.key[0] &= 0x7f;
    this.slots.add(slot);
    await this.converse(channel, arrival, slot).finally(() => this.slots.delete(slot));
  }

  private async converse(channel: Channel, login: Login, slot: ConnectionSlot): Promise<void> {
    const session: ClientSession = await ClientSession.open(this.database, this.options, {
      login,
      deallocate: (name) => slot.conversation?.extended.deallocate(name) ?? false,
      notify(severity, text) {
        if (!session.settings.wants(severity)) return;
        channel.send(backend.noticeResponse(severity, text));
        channel.flush();
      },
    });
    try {
      channel.send(backend.backendKeyData(slot.key));
      slot.conversation = new Conversation(channel, new Inbox(channel, this.options.maxMessageBytes), session);
      await slot.conversation.run();
    } finally {
      await session.close();
    }
  }

  private cancel(quoted: Buffer): void {
    for (const { key, conversation } of this.slots) {
      if (quoted.length === key.length && timingSafeEqual(quoted, key)) conversation?.cancel();
    }
  }
}
