import { columnsOf, type DataType, type ResultSet, type Value } from '../engines/types.js';
import type { ParameterItem } from '../sql/parameter-string.js';
import type { SessionContext } from './context.js';
import type { Arguments, Parameters } from './parameter.js';
import type { Procedure } from './procedure.js';

/** Result columns by name. */
export type ResultLayout = Readonly<Record<string, DataType>>;

export type ResultRow<Columns extends ResultLayout = ResultLayout> = { [Name in keyof Columns]: Value };

/** Always exactly one row, or any number of rows in result sets, each described under a title. */
export type ResultShape = { readonly row: ResultLayout } | { readonly sets: Readonly<Record<string, ResultLayout>> };

/** A declaration as its module lists it. */
export type InModule<Declared> = Declared & { readonly module: string };

export type AnyRoutine = InModule<Routine> | InModule<Procedure>;

export interface CallContext extends SessionContext {
  readonly routineName: string;
  /** The call's keys with the text of their values, defaults included. */
  readonly settings: ReadonlyMap<string, string>;
  /** The keys that the caller wrote. */
  readonly given: ReadonlySet<string>;
  /** With `takesOtherKeys`: the items whose keys the routine does not declare. */
  readonly otherItems: readonly ParameterItem[];
}

/** All there is to know of a routine. Parsing, checks, the typed method, HELP and the reference derive from it. */
export interface Routine<
  Name extends string = string,
  Declared extends Parameters = Parameters,
  Shape extends ResultShape = ResultShape,
> {
  readonly name: Name;
  readonly summary: string;
  /** A parameter string. */
  readonly example: string;
  readonly parameters: Declared;
  /** The key that a value without `key=` belongs to, as in `INITIALIZE('force')`. */
  readonly bareKey?: string;
  /** The handler gets the keys that are not declared, and must have another routine check them. */
  readonly takesOtherKeys?: true;
  /**
   * Without a prefix, the name is ours only if the engine has no procedure, macro or table function of that name.
   * Each new routine of IDAX sets it, so that it takes over no CALL that already runs.
   */
  readonly yieldsToEngine?: true;
  readonly result: Shape;
  /** The names that a CALL gives to result columns in Db2's dialect, where they differ. */
  readonly db2Columns?: Readonly<Record<string, string>>;
  /** Runs in a transaction, and may be run again after a write conflict. It computes first and writes last. */
  run(args: Arguments<Declared>, context: CallContext): Promise<Returned<Shape>>;
  /**
   * Gives a write that the call can do without, such as an entry in a log. It is tried once the call has committed, so
   * never within a caller's transaction, and may fail unnoticed.
   */
  afterwards?(args: Arguments<Declared>, results: ResultSet[], context: CallContext): Promise<() => Promise<void>>;
}

type Returned<Shape extends ResultShape> = Shape extends { readonly row: infer Columns extends ResultLayout }
  ? ResultRow<Columns>
  : ResultSet[];

export function defineRoutine<const Name extends string, Declared extends Parameters, Shape extends ResultShape>(
  routine: Routine<Name, Declared, Shape>,
): Routine<Name, Declared, Shape> {
  return routine;
}

export function resultSet<Columns extends ResultLayout>(
  layout: Columns,
  rows: readonly ResultRow<Columns>[],
): ResultSet {
  const names = Object.keys(layout);
  return { columns: columnsOf(layout), rows: rows.map((row) => names.map((name) => row[name])) };
}
