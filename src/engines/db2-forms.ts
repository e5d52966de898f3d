// What an engine writes for Db2's SQL forms. Where a member is absent, the engine has no way, and the form is refused.
import type { Value } from './types.js';

export type RunQuery = (sql: string) => Promise<Value[][]>;

/** A column's identity, with whole numbers as text. */
export interface IdentityOptions {
  readonly start: string;
  readonly increment: string;
  readonly min?: string;
  readonly max?: string;
  readonly cycles: boolean;
}

export interface IdentitySql {
  /** Statements to run before the one that declares the column. */
  readonly before: readonly string[];
  /** What takes the place of `GENERATED ... AS IDENTITY (...)`. */
  readonly clause: string;
}

/** Parameters called `sql` are expressions, and `table` is a table's name as SQL. */
export interface Db2Forms {
  /** Db2's functions whose names the engine's grammar keeps for types, so that no function can have them. */
  readonly typeKeywords: ReadonlySet<string>;
  /** Db2's functions whose names the engine has for something else. */
  readonly namesakes: ReadonlySet<string>;
  /** By Db2's name, the types that the engine lacks. */
  readonly types: Readonly<Record<string, string>>;
  /** Which of these forms the engine takes as they are. */
  readonly takes: ReadonlySet<
    'FETCH FIRST' | 'IDENTITY' | 'RENAME TABLE' | 'SET SCHEMA =' | 'TEMPORARY' | 'WITH DATA' | 'CREATE SCHEMA'
  >;
  readonly random: string;
  readonly aggregates: Readonly<Record<'CORRELATION' | 'COVARIANCE' | 'COVARIANCE_SAMP', string>>;
  /** The operator that cuts off the quotient of two integers, and divides other numbers as usual. */
  readonly division?: string;

  /** `name` is a word as the user wrote it. */
  hasFunction(query: RunQuery, name: string): Promise<boolean>;
  hasType(query: RunQuery, name: string): Promise<boolean>;
  /** Only where schemas have owners. */
  hasRole?(query: RunQuery, name: string): Promise<boolean>;

  /** A number, or the text of one, with the digits past `scale` cut off. `digits` is the most before the point. */
  cutOff(sql: string, digits: number, scale: number): string;
  /** Text that is cut or padded to a length. */
  padded(sql: string, length: string, pad: string): string;
  translate(sql: string, from: string, to: string): string;
  useSchema(schema: string): string;
  /** What follows the name in CREATE TABLE, for an empty table with another's columns. */
  like(query: RunQuery, table: string, withDefaults: boolean): Promise<string>;
  /** `schema` is the table's, as SQL. A temporary table has none. */
  identity?(
    query: RunQuery,
    identity: IdentityOptions,
    always: boolean,
    schema: string | undefined,
  ): Promise<IdentitySql>;
}

/** The names that PostgreSQL's grammar, which is DuckDB's too, keeps for types. */
export const STANDARD_TYPE_KEYWORDS = 'DEC DECIMAL INT INTEGER SMALLINT BIGINT FLOAT REAL CHAR VARCHAR';

export const STANDARD_AGGREGATES = { CORRELATION: 'corr', COVARIANCE: 'covar_pop', COVARIANCE_SAMP: 'covar_samp' };

/** Text is the one type that all numbers reach with their digits whole. A truth value becomes 1 or 0. */
export function digitsOf(sql: string): string {
  return `replace(replace(CAST(${sql} AS VARCHAR), 'true', '1'), 'false', '0')`;
}

export function sequenceOptions({ start, increment, min, max, cycles }: IdentityOptions): string {
  const bounds = [min && `MINVALUE ${min}`, max && `MAXVALUE ${max}`, cycles && 'CYCLE'];
  return [`START WITH ${start} INCREMENT BY ${increment}`, ...bounds.filter(Boolean)].join(' ');
}
