import { asEspalierError, EspalierError } from '../../base/errors.js';
import { runRequest, type WorkerConfig } from './call.js';
import type { QueueAccess, QueuedCall, QueueEntry } from './queue-access.js';

/** How long to sleep: until a new caller has begun to wait, between checks on callers, and with nothing to do. */
const PAUSE_MS = { arriving: 5, busy: 200, idle: 5000 };
const ARRIVING_SECONDS = 1;

export interface DispatchOptions extends WorkerConfig {
  /** The most calls that run at once. Others wait their turn. */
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
  private endPause: (() => void) | undefined;
  private isWoken = false;

  constructor(
    private readonly queue: QueueAccess,
    private readonly options: DispatchOptions,
  ) {}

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
    }
  }

  /** Gives the milliseconds until the next look. */
  private async dispatch(entries: readonly QueueEntry[]): Promise<number> {
    const awaited = new Set(entries.filter(({ callerWaits }) => callerWaits).map(({ id }) => id));
    for (const [id, { controller }] of this.running) {
      if (!awaited.has(id)) controller.abort(new EspalierError('CANCELLED', 'The caller cancelled or went away.'));
    }
    const unclaimed = entries.filter(({ isClaimed }) => !isClaimed);
    for (const { id, callerWaits } of unclaimed) {
      const request = callerWaits && this.running.size < this.options.concurrency && (await this.queue.claim(id));
      if (request) this.start(request);
    }
    if (unclaimed.some(({ callerWaits, ageSeconds }) => !callerWaits && ageSeconds < ARRIVING_SECONDS)) {
      return PAUSE_MS.arriving;
    }
    return this.running.size + unclaimed.length > 0 ? PAUSE_MS.busy : PAUSE_MS.idle;
  }

  /** The log leaves out arguments and messages, which may quote the caller's data. */
  private start(request: QueuedCall): void {
    const controller = new AbortController();
    const began = performance.now();
    const done = runRequest(request, this.queue, this.options, controller.signal).then((error) => {
      const seconds = ((performance.now() - began) / 1000).toFixed(2);
      this.options.log(`${request.routine} for ${request.caller}: ${error?.code ?? 'done'} after ${seconds} s`);
      this.running.delete(request.id);
      this.wake();
    });
    this.running.set(request.id, { controller, done });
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
