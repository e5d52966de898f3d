import { asEspalierError, EspalierError, throwIfCancelled } from '../base/errors.js';
import type { Resources } from '../base/task.js';
import type { Engine } from '../engines/engine.js';
import type { Outcome, RowsListener } from '../engines/types.js';
import { callFunction } from '../language/call.js';
import type { StackFrame } from '../language/frame.js';
import { VariableScope } from '../language/scope.js';
import {
  checkStatement,
  type Description,
  describeStatement,
  evaluateText,
  runStatement,
} from '../language/statement.js';
import type { CallOptions, Interpreter, SessionState, StatementVariables } from '../routine/context.js';
import { type Caller, contextFor } from '../routine/invoke.js';

/** One connection's statements, and what lasts between them. */
export class Session implements Caller {
  private readonly variables = new VariableScope();
  private queue: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(
    readonly engine: Engine,
    readonly state: SessionState,
    readonly resources: Resources,
  ) {}

  /** Runs `work` when all earlier work has ended, so that one caller's statement never lands in another's call. */
  inTurn<Result>({ signal, onNotice }: CallOptions, work: () => Promise<Result>): Promise<Result> {
    const turn = this.queue.then(() => {
      if (this.closed) throw new EspalierError('CONNECTION_CLOSED', 'The connection is closed. Call connect again.');
      throwIfCancelled(signal);
      return this.engine.cancellable(signal, work).finally(() => {
        if (onNotice) for (const notice of this.engine.takeNotices?.() ?? []) onNotice(notice);
      });
    });
    this.queue = turn.catch(() => {});
    return turn.catch((error: unknown) => Promise.reject(asEspalierError(error)));
  }

  /** Call within `inTurn`. */
  execute(statement: string, options: CallOptions, onRows?: RowsListener): Promise<Outcome> {
    // An engine would take any other error for one of its own.
    const listener: RowsListener | undefined =
      onRows &&
      (async (batch) => {
        try {
          await onRows(batch);
        } catch (error) {
          throw asEspalierError(error);
        }
      });
    return this.asStatement(options, () => runStatement(this.frame(options), statement, listener));
  }

  /** Keeps a failure for LAST_MESSAGE, and hands over the modules' lines of output however `work` ends. */
  async asStatement<Result>({ onOutput }: CallOptions, work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      this.state.lastError = asEspalierError(error);
      throw this.state.lastError;
    } finally {
      for (const module of this.state.modules) {
        for (const line of module.takeOutput?.(this.state) ?? []) onOutput?.(line);
      }
    }
  }

  describe(statement: string): Promise<Description> {
    return this.inTurn({}, () => describeStatement(this.frame({}), statement));
  }

  /** Stored text sees none of the variables and placeholders of the statement that has it run. */
  readonly interpreterFor = (options: CallOptions): Interpreter => {
    const frame = this.frame({ ...options, parameters: undefined }, new VariableScope());
    const frameWith = (variables?: StatementVariables): StackFrame => {
      if (!variables) return frame;
      const scope = new VariableScope();
      for (const [name, datum] of variables) scope.setForConnection(name, datum);
      return { ...frame, scope };
    };
    return {
      check: async (statement, variables) => checkStatement(frameWith(variables), statement),
      execute: async (statement, variables) => {
        const own = frameWith(variables);
        const outcome = await runStatement(own, statement);
        const left = [...(variables ?? [])].map(
          ([name, datum]) => [name, own.scope.find(name)?.datum ?? datum] as const,
        );
        return { ...outcome, variables: new Map(left) };
      },
      run: async (statement, listeners) => {
        await runStatement({ ...frame, options: { ...frame.options, ...listeners } }, statement);
      },
      evaluate: (expression) => evaluateText(frame, expression),
    };
  };

  close(): Promise<void> {
    const closing = this.queue.then(async () => {
      if (this.closed) return;
      this.closed = true;
      // What a lost connection held is gone with it.
      for (const module of this.state.modules) await module.close?.(contextFor(this, module.name, {})).catch(() => {});
      await this.engine.close();
    });
    this.queue = closing.catch(() => {});
    return closing;
  }

  private frame(options: CallOptions, scope = this.variables): StackFrame {
    const { engine, state, resources, interpreterFor } = this;
    return { engine, state, resources, interpreterFor, scope, options, runStatement, callFunction };
  }
}
