import { asEspalierError, EspalierError, throwIfCancelled } from '../base/errors.js';
import type { Resources } from '../base/task.js';
import type { Engine } from '../engines/engine.js';
import type { Outcome } from '../engines/types.js';
import type { AnyRoutine, SessionState } from '../routine/routine.js';
import { runCall } from './call.js';
import { type Description, describeCall } from './describe.js';
import type { Caller } from './invoke.js';
import type { CallOptions } from './options.js';
import { recogniseCall } from './recognise.js';

/** One connection's statements: ours are run here, and all others go to the engine untouched. */
export class Session implements Caller {
  readonly state: SessionState;
  private queue: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(
    readonly engine: Engine,
    routines: readonly AnyRoutine[],
    readonly resources: Resources,
  ) {
    this.state = { routines };
  }

  /** Runs `work` when all earlier work has ended, so that one caller's statement never lands in another's call. */
  inTurn<Result>({ signal }: CallOptions, work: () => Promise<Result>): Promise<Result> {
    const turn = this.queue.then(() => {
      if (this.closed) throw new EspalierError('CONNECTION_CLOSED', 'The connection is closed. Call connect again.');
      throwIfCancelled(signal);
      return this.engine.cancellable(signal, work);
    });
    this.queue = turn.catch(() => {});
    return turn.catch((error: unknown) => Promise.reject(asEspalierError(error)));
  }

  /** Call within `inTurn`. */
  async execute(statement: string, options: CallOptions): Promise<Outcome> {
    const call = recogniseCall(statement, this.state.routines);
    if (!call) return this.engine.execute(statement, options.parameters);
    return runCall(this, call, options);
  }

  describe(statement: string): Promise<Description> {
    return this.inTurn({}, async () => {
      const call = recogniseCall(statement, this.state.routines);
      return call ? { ours: true, command: 'CALL', resultSets: describeCall(call) } : { ours: false, sql: statement };
    });
  }

  close(): Promise<void> {
    const closing = this.queue.then(() => {
      const wasOpen = !this.closed;
      this.closed = true;
      return wasOpen ? this.engine.close() : undefined;
    });
    this.queue = closing.catch(() => {});
    return closing;
  }
}
