import type { ResultSet } from '../engines/types.js';
import type { Cursor } from '../sql/cursor.js';
import type { CallOptions, SessionContext, SessionState, StateClass } from './context.js';
import type { Procedure } from './procedure.js';
import type { AnyRoutine, InModule, Routine } from './routine.js';
import type { SqlType, TypedValue } from './sql-types.js';

export type AnyDeclaration = Routine | Procedure;

/** A statement that a module adds, parsed and ready to run. */
export interface ModuleStatement {
  /** The verb that it reports, such as `SET`. */
  readonly command: string;
  /** Runs in no transaction of ours. */
  run(context: SessionContext): Promise<ResultSet[]>;
}

/** Reads a statement if it comes next. Otherwise it gives nothing, and leaves the cursor where it was. */
export type StatementReader = (cursor: Cursor) => ModuleStatement | undefined;

/** Runs `work` as one statement of the connection, once those before it have ended. */
export type StatementRunner = <Result>(
  options: CallOptions,
  work: (context: SessionContext) => Promise<Result>,
) => Promise<Result>;

/** All that a module adds to a connection. Its names are in upper case, and SQL writes them as `MODULE.NAME`. */
export interface Module<
  Members extends readonly AnyDeclaration[] = readonly AnyRoutine[],
  Property extends string | undefined = string | undefined,
  Api extends object = object,
> {
  readonly name: string;
  /** The property of a Database that holds a typed method for each routine. Without one, the Database itself does. */
  readonly property?: Property;
  /** What `defineRoutine` and `defineProcedure` gave, in the order that HELP and the reference show them. */
  readonly routines: Members;
  /** For a name that a user's schema may have already. A CALL is then ours only if that schema has no such routine. */
  readonly yieldsToEngine?: true;
  /** False where `espalier install` makes no procedures, since a trip to the worker for one value gains nothing. */
  readonly isInstalled?: false;
  /** Not declared, but set for one statement: the routines whose names are the engine's, by `yieldsToEngine`. */
  readonly shadowed?: ReadonlySet<string>;
  /** Not declared either: the stored routines that one statement calls, by `routineKey`. */
  readonly stored?: ReadonlyMap<string, AnyRoutine>;
  /** Each connection gets one instance, which handlers reach with `session.stateOf`. */
  readonly state?: StateClass;
  /** Its routines compute nothing, and others may be waiting for them. So a worker runs them even when it is busy. */
  readonly onlyCoordinates?: true;
  readonly constants?: Readonly<Record<string, TypedValue>>;
  /** Functions without arguments. A statement reads each once, before it runs. */
  readonly functions?: Readonly<Record<string, (session: SessionState) => TypedValue>>;
  /** Special registers, which SQL writes as `CURRENT NAME`. */
  readonly registers?: Module['functions'];
  /** The SQLSTATE of each condition that a handler may name. */
  readonly conditions?: Readonly<Record<string, string>>;
  /** The types that a block may declare variables of. */
  readonly types?: readonly SqlType[];
  /** Each is offered every statement, so it must be quick to decline. */
  readonly statements?: readonly StatementReader[];
  /** Sees SQL on its way to the engine, and gives the SQL to run or prepare in its place. */
  beforeSql?(context: SessionContext, sql: string): Promise<string>;
  /** Sees SQL that the engine has run without an error. */
  afterSql?(context: SessionContext, sql: string): Promise<void>;
  /** Gives the lines for the client to show as a statement ends, whether or not it failed. */
  takeOutput?(session: SessionState): readonly string[];
  /** Frees what the connection holds, before it closes. */
  close?(context: SessionContext): Promise<void>;
  /** Further properties of a Database. */
  api?(run: StatementRunner): Api;
}

export function defineModule<
  const Members extends readonly AnyDeclaration[],
  const Property extends string | undefined = undefined,
  Api extends object = object,
>(module: Module<Members, Property, Api>): Module<readonly InModule<Members[number]>[], Property, Api> {
  return { ...module, routines: module.routines.map((routine) => ({ ...routine, module: module.name })) };
}
