/** `other` is any scalar with a text form, such as an interval. `composite` covers lists, structs, maps and blobs. */
export type TypeKind =
  'boolean' | 'integer' | 'decimal' | 'float' | 'text' | 'date' | 'time' | 'timestamp' | 'uuid' | 'other' | 'composite';

/**
 * A type in a spelling that means the same on every engine: BOOLEAN, SMALLINT, INTEGER, BIGINT, HUGEINT,
 * DECIMAL, DECIMAL(p,s), REAL, DOUBLE, VARCHAR, DATE, TIME, TIMESTAMP, TIMESTAMPTZ or UUID.
 * Other types keep the engine's name.
 */
export interface DataType<Kind extends TypeKind = TypeKind> {
  readonly kind: Kind;
  readonly name: string;
}

export const BOOLEAN: DataType<'boolean'> = { kind: 'boolean', name: 'BOOLEAN' };
export const SMALLINT: DataType<'integer'> = { kind: 'integer', name: 'SMALLINT' };
export const INTEGER: DataType<'integer'> = { kind: 'integer', name: 'INTEGER' };
export const BIGINT: DataType<'integer'> = { kind: 'integer', name: 'BIGINT' };
export const HUGEINT: DataType<'integer'> = { kind: 'integer', name: 'HUGEINT' };
export const REAL: DataType<'float'> = { kind: 'float', name: 'REAL' };
export const DOUBLE: DataType<'float'> = { kind: 'float', name: 'DOUBLE' };
export const VARCHAR: DataType<'text'> = { kind: 'text', name: 'VARCHAR' };
export const DATE: DataType<'date'> = { kind: 'date', name: 'DATE' };
export const TIME: DataType<'time'> = { kind: 'time', name: 'TIME' };
export const TIMESTAMP: DataType<'timestamp'> = { kind: 'timestamp', name: 'TIMESTAMP' };
export const TIMESTAMPTZ: DataType<'timestamp'> = { kind: 'timestamp', name: 'TIMESTAMPTZ' };
export const UUID: DataType<'uuid'> = { kind: 'uuid', name: 'UUID' };
export const BLOB: DataType<'composite'> = { kind: 'composite', name: 'BLOB' };

const PORTABLE = [
  BOOLEAN,
  SMALLINT,
  INTEGER,
  BIGINT,
  HUGEINT,
  REAL,
  DOUBLE,
  VARCHAR,
  DATE,
  TIME,
  TIMESTAMP,
  TIMESTAMPTZ,
  UUID,
];

/** The portable type of that name, if there is one. */
export function portableType(name: string): DataType | undefined {
  if (/^DECIMAL(\(\d+,\d+\))?$/.test(name)) return { kind: 'decimal', name };
  return PORTABLE.find((type) => type.name === name);
}

export function isNumeric({ kind }: DataType): boolean {
  return kind === 'integer' || kind === 'decimal' || kind === 'float';
}

/** Integers and decimals that a double cannot hold, dates, times and blobs are strings. */
export type Value = null | boolean | number | string | Value[] | { [key: string]: Value };

/** What can be written to a table. */
export type Cell = null | boolean | number | bigint | string;

/** A value for a statement's placeholder. Without a type, the engine infers one from where it stands. */
export interface BoundValue {
  readonly value: Cell;
  readonly type?: DataType;
}

export interface Column {
  readonly name: string;
  readonly type: DataType;
}

/** A column of one of the user's tables. */
export interface TableColumn extends Column {
  /** The type as the engine spells it. */
  readonly nativeType: string;
}

/** A column as CREATE TABLE declared it. */
export interface ColumnDefinition extends TableColumn {
  readonly table: string;
  readonly nullable: boolean;
  /** The most characters, where the engine keeps such a limit. */
  readonly length?: number;
  /** The SQL of its default. */
  readonly fallback?: string;
  /** Set if a sequence numbers it. `always` refuses other values. */
  readonly identity?: 'always' | 'default';
  readonly isComputed: boolean;
  /** Its place in the primary key, from 1. */
  readonly keyPosition?: number;
}

export interface ResultSet {
  readonly columns: readonly Column[];
  readonly rows: Value[][];
}

/** Takes the next rows of a result. No more are read until it has finished. */
export type RowsListener = (batch: ResultSet) => Promise<void>;

/** What one statement did. */
export interface Outcome {
  /** The statement's verb: SELECT, INSERT, CREATE, CALL and so on. */
  readonly command: string;
  readonly resultSets: readonly ResultSet[];
  /** Rows changed, where the statement changes rows. */
  readonly rowCount?: number;
}

/** A table or view by its exact catalog names. */
export interface TableRef {
  /** Set only where an engine has several catalogs in one connection. */
  readonly catalog?: string;
  readonly schema: string;
  readonly name: string;
}

export type SchemaRef = Omit<TableRef, 'name'>;

export interface Relation extends TableRef {
  readonly isView: boolean;
}

/** `{ a: INTEGER }` as a list of columns. */
export function columnsOf(layout: Readonly<Record<string, DataType>>): Column[] {
  return Object.entries(layout).map(([name, type]) => ({ name, type }));
}

/** The text of an integer or decimal as a number, if nothing is lost on the way. */
export function exactNumber(text: string): number | string {
  const number = Number(text);
  const trimmed = text.includes('.') ? text.replace(/\.?0*$/, '') : text;
  const digits = trimmed.replace(/^[-0.]+|\./g, '').length;
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && (digits <= 15 || String(number) === trimmed) ? number : text;
}
