import type { Dialect } from '../engines/dialect.js';
import {
  BIGINT,
  BOOLEAN,
  type DataType,
  HUGEINT,
  INTEGER,
  isNumeric,
  SMALLINT,
  type TableColumn,
} from '../engines/types.js';
import { columnSql } from './tables.js';

/** A column together with how a model reads it. */
export interface Field {
  readonly column: TableColumn;
  readonly nominal: boolean;
}

/** A double holds a truth value or a short integer exactly, and is quicker to write and to compare than its text. */
export function isReadAsText({ column: { type }, nominal }: Field): boolean {
  return nominal && ![BOOLEAN, SMALLINT, INTEGER].some(({ name }) => name === type.name);
}

/** The column as a finite double, or NULL. */
export function numberSql(dialect: Dialect, column: TableColumn, alias?: string): string {
  const double = dialect.toDouble(columnSql(dialect, column, alias), column);
  return column.type.kind === 'integer' || column.type.kind === 'boolean' ? double : dialect.finite(double);
}

export function labelSql(dialect: Dialect, column: TableColumn, alias?: string): string {
  return dialect.toLabel(columnSql(dialect, column, alias), column);
}

/** A label or a finite double; NULL when missing. */
export function fieldSql(dialect: Dialect, { column, nominal }: Field, alias?: string): string {
  return (nominal ? labelSql : numberSql)(dialect, column, alias);
}

/** The column in a form that groups and sorts by value; NULL when missing. It is cheaper than the label. */
export function keySql(dialect: Dialect, column: TableColumn, alias?: string): string {
  const sql = columnSql(dialect, column, alias);
  return column.type.kind === 'float' ? dialect.finite(sql) : dialect.comparable(sql, column);
}

/** The column in a form that equals the same form of `other` when the two hold the same value, whatever their types. */
export function joinKeySql(dialect: Dialect, column: TableColumn, other: TableColumn, alias?: string): string {
  const [own, theirs] = [column.type, other.type];
  // Not every engine joins keys of two types, so each pair is brought to one.
  const fitsBigint = ({ kind, name }: DataType): boolean => kind === 'integer' && name !== HUGEINT.name;
  const alike = own.kind === 'text' ? theirs.kind === 'text' : column.nativeType === other.nativeType;
  if (alike || (fitsBigint(own) && fitsBigint(theirs))) return keySql(dialect, column, alias);
  const asNumbers = [own, theirs].every((type) => isNumeric(type) || type.kind === 'text');
  const hasFloat = own.kind === 'float' || theirs.kind === 'float';
  return (asNumbers && hasFloat ? numberSql : labelSql)(dialect, column, alias);
}

export function countWhere(condition: string): string {
  return `count(CASE WHEN ${condition} THEN 1 END)`;
}

/** An id as text to hash. Engines spell floats differently, so such an id counts by its number of millionths, or of units if it is large. */
export function idText(dialect: Dialect, id: TableColumn): string {
  if (id.type.kind !== 'float') return labelSql(dialect, id);
  const value = numberSql(dialect, id);
  const whole = `floor(CASE WHEN abs(${value}) < 1e12 THEN ${value} * 1e6 WHEN abs(${value}) < 9e18 THEN ${value} ELSE 0 END)`;
  const nativeType = dialect.typeName(BIGINT);
  return dialect.toLabel(`CAST(${whole} AS ${nativeType})`, { name: id.name, type: BIGINT, nativeType });
}
