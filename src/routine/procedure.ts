import type { Context } from '../engines/engine.js';
import type { Value } from '../engines/types.js';
import type { SessionState } from './routine.js';
import type { InValues, OutValues, Signature } from './signature.js';

/** The connection's own understanding of SQL, blocks and calls, for routines that are given such text. */
export interface Interpreter {
  /** Fails if the statement has a syntax error, and runs nothing. */
  check(statement: string): Promise<void>;
  run(statement: string): Promise<void>;
  evaluate(expression: string): Promise<Value>;
}

export interface ProcedureContext extends Context {
  readonly interpreter: Interpreter;
  readonly session: SessionState;
  /** The parameters that the caller wrote, by their declared names. */
  readonly given: ReadonlySet<string>;
}

interface Declaration<Name extends string, Declared extends Signature> {
  readonly module: string;
  readonly name: Name;
  readonly summary: string;
  /** The arguments of a call, as they stand between its brackets. */
  readonly example: string;
  readonly signature: Declared;
  /**
   * With `own`, the handler runs once and in no transaction of ours, and makes its parts atomic with `retryingConflicts`.
   * Otherwise it runs in one transaction, and may be run again after a write conflict.
   */
  readonly transactions?: 'own';
}

/** A routine with positional and named arguments. Calls, the typed method, HELP and the reference derive from it. */
export interface Procedure<Name extends string = string, Declared extends Signature = Signature>
  extends Declaration<Name, Declared> {
  run(args: Readonly<Record<string, unknown>>, context: ProcedureContext): Promise<unknown>;
}

export function defineProcedure<const Name extends string, Declared extends Signature>(
  procedure: Declaration<Name, Declared> & {
    run(args: InValues<Declared>, context: ProcedureContext): Promise<OutValues<Declared>>;
  },
): Procedure<Name, Declared> {
  return procedure as Procedure<Name, Declared>;
}
