import type { CallConnection } from './call-connection.js';
import type { QueueAccess } from './queue-access.js';

interface CallerSession {
  readonly connection: CallConnection;
  isBusy: boolean;
}

/**
 * The connections that keep callers' state, each for one role in one session. Of several workers, the one that
 * keeps a session's state is the only one that takes its calls.
 */
export class CallerSessions {
  private readonly kept = new Map<string, CallerSession>();

  constructor(
    private readonly queue: QueueAccess,
    private readonly newConnection: () => CallConnection,
  ) {}

  get size(): number {
    return this.kept.size;
  }

  /** Gives nothing if another worker has the session, or its last call has not yet ended here. */
  async available(key: string): Promise<CallerSession | undefined> {
    if (!this.kept.has(key) && (await this.queue.adopt(key))) {
      this.kept.set(key, { connection: this.newConnection(), isBusy: false });
    }
    const session = this.kept.get(key);
    return session?.isBusy ? undefined : session;
  }

  /** Frees the locks and all else of callers that are gone. */
  async closeEnded(): Promise<void> {
    if (this.kept.size === 0) return;
    const living = await this.queue.livingSessions();
    for (const [key, { connection, isBusy }] of this.kept) {
      if (isBusy || living.has(key.slice(0, key.indexOf('/')))) continue;
      this.kept.delete(key);
      await connection.close();
      await this.queue.disown(key);
    }
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.kept.values()].map(({ connection }) => connection.close()));
  }
}
