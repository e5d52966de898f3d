import { asEspalierError, EspalierError } from '../../base/errors.js';
import { moduleOf } from '../procedures/declarations.js';
import { runRequest, type WorkerConfig } from './call.js';
import { CallConnection } from './call-connection.js';
import { CallerSessions } from './caller-sessions.js';
import type { QueueAccess, QueuedCall, QueueEntry } from './queue-access.js';

/** How long to sleep: until a new caller has begun to wait, between checks on callers, and with nothing to do. */
const PAUSE_MS = { arriving: 5, busy: 200, idle: 5000 };
const ARRIVING_SECONDS = 1;

export interface DispatchOptions extends WorkerConfig {
  /** The most calls that compute at once. Others wait their turn. */
  readonly concurrency: number;
  log(text: string): void;
}

interface RunningCall {
  readonly controller: AbortController;
  readonly done: Promise<void>;
}

/** Starts the requests that callers wait for, and stops those that they no longer do, for as long as one connection lasts. */
export class Dispatcher {
  private readonly running = new Map<string, RunningCall>();
  /** The running calls that take a slot. One that waits for a lock, a message or the clock takes none. */
  private readonly computing = new Set<string>();
  private readonly sessions: CallerSessions;
  private endPause: (() => void) | undefined;
  private isWoken = false;

  constructor(
    private readonly queue: QueueAccess,
    private readonly options: DispatchOptions,
  ) {
    this.sessions = new CallerSessions(queue, () => this.newConnection());
  }

  readonly wake = (): void => {
    this.isWoken = true;
    this.endPause?.();
  };

  /** Returns when the signal aborts, and throws when the connection fails. Either way, no call is left running. */
  async run(signal: AbortSignal): Promise<void> {
    let why = 'was stopped';
    signal.addEventListener('abort', this.wake);
    try {
      while (!signal.aborted) {
        this.isWoken = false;
        await this.pause(await this.dispatch(await this.queue.entries()));
      }
    } catch (error) {
      why = 'lost its connection';
      throw asEspalierError(error);
    } finally {
      signal.removeEventListener('abort', this.wake);
      const message = `The worker ${why} before the call was done, and its work was rolled back. Call again once a worker is running.`;
      const calls = [...this.running.values()];
      for (const { controller } of calls)
        controller.abort(new EspalierError('CANCELLED', message, { sqlstate: '58000' }));
      await Promise.all(calls.map(({ done }) => done));
      await this.sessions.closeAll();
    }
  }

  /** Gives the milliseconds until the next look. */
  private async dispatch(entries: readonly QueueEntry[]): Promise<number> {
    const awaited = new Set(entries.filter(({ callerWaits }) => callerWaits).map(({ id }) => id));
    for (const [id, { controller }] of this.running) {
      if (!awaited.has(id)) controller.abort(new EspalierError('CANCELLED', 'The caller cancelled or went away.'));
    }
    const unclaimed = entries.filter(({ isClaimed }) => !isClaimed);
    await this.sessions.closeEnded();
    for (const entry of unclaimed) if (entry.callerWaits) await this.start(entry);
    if (unclaimed.some(({ callerWaits, ageSeconds }) => !callerWaits && ageSeconds < ARRIVING_SECONDS)) {
      return PAUSE_MS.arriving;
    }
    return this.running.size + this.sessions.size + unclaimed.length > 0 ? PAUSE_MS.busy : PAUSE_MS.idle;
  }

  private newConnection(): CallConnection {
    return new CallConnection(this.options.url, this.options.resources);
  }

  /** A caller with no state gets a new connection for each call, so that no call inherits anything from another. */
  private async start({ id, routine, session: key }: QueueEntry): Promise<void> {
    const needsSlot = !moduleOf(routine)?.onlyCoordinates;
    if (needsSlot && this.computing.size >= this.options.concurrency) return;
    const session =
      key === undefined ? { connection: this.newConnection(), isBusy: false } : await this.sessions.available(key);
    const request = session && (await this.queue.claim(id));
    if (!request) return;
    const { connection } = session;
    const controller = new AbortController();
    const onWait = (isWaiting: boolean): void => {
      if (isWaiting && this.computing.delete(id)) this.wake();
      if (!isWaiting && needsSlot) this.computing.add(id);
    };
    onWait(false);
    session.isBusy = true;
    const began = performance.now();
    const setting = { connection, showRows: this.options.showRows, signal: controller.signal, onWait };
    const done = runRequest(request, this.queue, setting).then(async (error) => {
      if (key === undefined || !(await connection.isFit())) await connection.close();
      this.log(request, error, began);
      session.isBusy = false;
      this.computing.delete(id);
      this.running.delete(id);
      this.wake();
    });
    this.running.set(id, { controller, done });
  }

  /** The log leaves out arguments and messages, which may quote the caller's data. */
  private log({ routine, caller }: QueuedCall, error: EspalierError | undefined, began: number): void {
    const seconds = ((performance.now() - began) / 1000).toFixed(2);
    this.options.log(`${routine} for ${caller}: ${error?.code ?? 'done'} after ${seconds} s`);
  }

  private pause(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.isWoken ? 0 : milliseconds);
      this.endPause = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
