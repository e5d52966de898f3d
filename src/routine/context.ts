// What a caller passes with a statement, and what a handler is given besides its arguments.

import type { EspalierError } from '../base/errors.js';
import type { Context } from '../engines/engine.js';
import type { BoundValue, Outcome, Value } from '../engines/types.js';
import type { ModelKind } from '../models/kind.js';
import type { Allowances } from './allowances.js';
import { CallStack } from './call-stack.js';
import type { Module } from './module.js';
import type { TypedValue } from './sql-types.js';

/** The class of the state that a module keeps for each connection. */
export type StateClass<State extends object = object> = new () => State;

/** What lasts between the calls on one connection. */
export class SessionState {
  /** The error of the latest statement that failed. */
  lastError?: EspalierError;
  readonly callStack = new CallStack();
  private readonly states = new Map<StateClass, object>();

  constructor(
    readonly modules: readonly Module[],
    readonly kinds: readonly ModelKind[],
    readonly allowances: Allowances = { smtpServers: [] },
  ) {
    for (const { state } of modules) if (state) this.states.set(state, new state());
  }

  /** This connection's instance of the class that some module declares as its `state`. */
  stateOf<State extends object>(stateClass: StateClass<State>): State {
    const state = this.states.get(stateClass);
    if (!state) throw new Error(`No module declares ${stateClass.name} as its state.`);
    return state as State;
  }
}

/** Variables for one statement alone, by their names in lower case, each with its `@`. */
export type StatementVariables = ReadonlyMap<string, TypedValue>;

/** The connection's own understanding of SQL, blocks and calls, for routines that are given such text. */
export interface Interpreter {
  /** Fails if the statement has a syntax error, and runs nothing. */
  check(statement: string, variables?: StatementVariables): Promise<void>;
  run(statement: string, listeners?: Pick<CallOptions, 'onPartialFailure'>): Promise<void>;
  /** Gives the statement's results, and the variables as it left them. */
  execute(
    statement: string,
    variables?: StatementVariables,
  ): Promise<Outcome & { readonly variables: StatementVariables }>;
  evaluate(expression: string): Promise<Value>;
}

export interface SessionContext extends Context, Pick<CallOptions, 'onWait'> {
  readonly session: SessionState;
  readonly interpreter: Interpreter;
}

export interface Progress {
  readonly routine: string;
  readonly phase: string;
  /** How much of the phase is done, from 0 to 1, where that is known. */
  readonly fraction?: number;
}

export interface CallOptions {
  /** Stops the statement, which then fails as CANCELLED and leaves nothing behind. */
  readonly signal?: AbortSignal;
  /** Values for the statement's `$1`, `$2` and so on. */
  readonly parameters?: readonly BoundValue[];
  onProgress?(progress: Progress): void;
  onNotice?(text: string): void;
  /** Hears when the statement starts and stops waiting for a lock, a message or the clock. */
  onWait?(isWaiting: boolean): void;
  /** Hears of each part that failed in a call that succeeds all the same, such as one table of a schema's gather. */
  onPartialFailure?(text: string): void;
  /** Gets each line of DBMS_OUTPUT, when SERVEROUTPUT is on, as the statement that wrote it ends. */
  onOutput?(line: string): void;
}
