import type { Dialect } from '../engines/dialect.js';
import type { ResultSet } from '../engines/types.js';
import type { SessionContext } from './context.js';
import type { ResultLayout, ResultRow } from './routine.js';
import { type InValues, type OutValues, output, type ProcedureParameter, type Signature } from './signature.js';
import type { SqlType } from './sql-types.js';

export interface ProcedureContext extends SessionContext {
  /** The parameters that the caller wrote, by their declared names. */
  readonly given: ReadonlySet<string>;
  /** For a stored routine, whose result sets are not declared: those that it adds go to the caller. */
  readonly resultSets: ResultSet[];
  /** The SQL that gave each argument, where the call was a statement. */
  readonly expressions?: ReadonlyMap<string, string>;
}

export type ArgumentSql = Readonly<Partial<Record<string, string>>>;

interface ProcedureHeading<Name extends string, Declared extends Signature, Rows> {
  readonly name: Name;
  readonly summary: string;
  /** The arguments of a call, as they stand between its brackets. */
  readonly example: string;
  readonly signature: Declared;
  /** The columns of its result set. The handler then returns the rows, and the signature has no OUT parameter. */
  readonly rows?: Rows;
  /**
   * With `own`, the handler runs once and in no transaction of ours, and makes its parts atomic with `retryingConflicts`.
   * Otherwise it runs in one transaction, and may be run again after a write conflict.
   */
  readonly transactions?: 'own';
  /** A `function` is written in expressions, and gives its last OUT parameter. With `both`, a procedure can be used so too. */
  readonly callable?: 'function' | 'both';
  /** What the name stands for in an expression, where that differs from what CALL runs. */
  readonly asFunction?: Procedure;
  /** Whether a function's value follows from its arguments alone. */
  readonly isStable?: true;
  /** A function as SQL that the engine evaluates for each row, where it can. `args` has the SQL of each argument given. */
  perRow?(dialect: Dialect, args: ArgumentSql): string | undefined;
  /** It runs the caller's SQL or writes to its output, so a worker, with its own connection and rights, must not run it. */
  readonly needsCallersConnection?: true;
  /** As for a routine with a parameter string. */
  readonly yieldsToEngine?: true;
}

/** A routine with positional and named arguments. Calls, the typed method, HELP and the reference derive from it. */
export interface Procedure<
  Name extends string = string,
  Declared extends Signature = Signature,
  Rows extends ResultLayout | undefined = ResultLayout | undefined,
> extends ProcedureHeading<Name, Declared, Rows> {
  run(args: Readonly<Record<string, unknown>>, context: ProcedureContext): Promise<unknown>;
}

type ProcedureResult<Declared extends Signature, Rows> = Rows extends ResultLayout
  ? readonly ResultRow<Rows>[]
  : OutValues<Declared>;

export function defineProcedure<
  const Name extends string,
  Declared extends Signature,
  Rows extends ResultLayout | undefined = undefined,
>(
  procedure: ProcedureHeading<Name, Declared, Rows> & {
    run(args: InValues<Declared>, context: ProcedureContext): Promise<ProcedureResult<Declared, NoInfer<Rows>>>;
  },
): Procedure<Name, Declared, Rows> {
  return procedure as Procedure<Name, Declared, Rows>;
}

type WithResult<Declared, Held> = Declared & { readonly result: ProcedureParameter<Held, unknown, 'OUT', 'optional'> };

/** A function is a procedure whose last parameter, `result`, is its value. So CALL and the typed API reach it too. */
export function defineFunction<const Name extends string, Declared extends Signature, Held>({
  returns,
  run,
  ...heading
}: Omit<ProcedureHeading<Name, Declared, undefined>, 'rows' | 'callable'> & {
  readonly returns: SqlType<Held, unknown>;
  run(args: InValues<Declared>, context: ProcedureContext): Promise<NoInfer<Held> | null>;
}): Procedure<Name, WithResult<Declared, Held>, undefined> {
  return {
    ...heading,
    callable: 'function',
    signature: { ...heading.signature, result: output(returns, "The function's value.") },
    run: async (args, context) => ({ result: await run(args as InValues<Declared>, context) }),
  };
}
