import { throwIfCancelled } from '../base/errors.js';

/** An interrupt that lands between two steps of a query is lost, so it is sent again until the work ends. */
const REPEAT_MS = 100;

/** Ties an engine's queries to the signal of the statement that is running. */
export class Cancellation {
  private signal: AbortSignal | undefined;

  constructor(private readonly interrupt: () => void) {}

  /** Call before each query. */
  check(): void {
    throwIfCancelled(this.signal);
  }

  async during<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    const outer = this.signal;
    let timer: NodeJS.Timeout | undefined;
    const interruptOwnQuery = (): void => {
      if (this.signal === signal) this.interrupt();
    };
    const onAbort = (): void => {
      interruptOwnQuery();
      timer = setInterval(interruptOwnQuery, REPEAT_MS);
    };
    this.signal = signal;
    signal?.addEventListener('abort', onAbort);
    try {
      return await work();
    } finally {
      clearInterval(timer);
      signal?.removeEventListener('abort', onAbort);
      this.signal = outer;
    }
  }

  /** Ties the queries of another connection to the same signal. */
  sharedWith<Result>(other: Cancellation, work: () => Promise<Result>): Promise<Result> {
    return other.during(this.signal, work);
  }

  /** For work that must finish even after an abort, such as a rollback. */
  shielded<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.during(undefined, work);
  }
}
