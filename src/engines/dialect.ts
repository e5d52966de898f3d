import { randomBytes } from 'node:crypto';
import { replaceTokens } from '../sql/rewrite.js';
import type { Db2Forms } from './db2-forms.js';
import type { Aggregation } from './queries/aggregation.js';
import type { EnsembleSql } from './queries/ensembles.js';
import type { NearestSql } from './queries/nearest.js';
import type { RowSql } from './queries/rows.js';
import type { ValueSql } from './queries/values.js';
import type { BoundValue, Cell, Column, DataType, TableColumn, TableRef } from './types.js';

/** A double or a text expression that steps test. NULL means missing. */
export interface WalkOperand {
  readonly sql: string;
  readonly isText: boolean;
}

/** A fork in a tree that is laid out level by level. A leaf has no step. */
export interface WalkStep {
  /** An index into the operands. */
  readonly operand: number;
  /** What passes: numbers up to a threshold, or any of some values. */
  readonly test: { readonly atMost: number } | { readonly among: readonly (number | string)[] };
  /** Where a row that passes goes. Others go to the step after that one. */
  readonly left: number;
  readonly missingLeft: boolean;
}

/**
 * The SQL text that differs between engines. Users' names and values enter our SQL through here and nowhere else.
 * Parameters called `sql` are expressions.
 */
export interface Dialect {
  /** What users call it, as in `dialect=postgres`. No code branches on it. */
  readonly name: string;
  /** The most bytes in an identifier that the engine keeps whole. */
  readonly longestName: number;
  /** Whether two tables in a schema may have names that differ in case alone. */
  readonly caseSensitive: boolean;
  /** The largest tree that is best scored by a nested CASE. */
  readonly mostCaseNodes: number;
  /** The longest statement that the engine takes with its default settings, or plans in good time. */
  readonly mostStatementBytes: number;
  /** What ends a subquery so that its columns are computed once, where the planner would paste them into every use. */
  readonly subqueryFence?: string;
  /** Set where sums and comparisons have other types than in the standard, such as UInt8. */
  readonly hasOwnResultTypes?: true;
  /** Set where NaN is greater than every number, so that `max` finds it. */
  readonly sortsNanLast?: true;
  readonly datetimes: DatetimeForms;
  readonly db2: Db2Forms;
  readonly nearest: NearestSql;
  readonly ensembles: EnsembleSql;
  readonly values: ValueSql;
  readonly rows: RowSql;

  identifier(name: string): string;
  table(table: TableRef): string;
  /** The spelling to create an object under, so that it can be queried without quotes. */
  fold(name: string): string;
  typeName(type: DataType): string;

  text(value: string): string;
  /** A binary literal. */
  bytes(value: Buffer | null): string;
  /** A literal that the engine reads as exactly this double. */
  double(value: number): string;
  /** Rows as a subquery, in a form that stays quick to plan with a million of them. */
  inlineTable(columns: readonly Column[], rows: readonly (readonly Cell[])[]): string;
  /** One of some doubles, by an index from 0 that is never NULL. */
  elementAt(values: readonly number[], indexSql: string): string;
  /** An item of a select list that gives a row for each of these. Several such items of one length go side by side. */
  unnest?(sqls: readonly string[]): string;

  /** The column as a double: seconds since 1970 for times, and for text the number it spells, else NULL. */
  toDouble(sql: string, column: TableColumn): string;
  /** A double with NaN and the infinities turned to NULL. */
  finite(sql: string): string;
  /**
   * The column as text that is equal exactly when the values are, whatever the collation; NULL when missing.
   * It is the canonical text (see columns/labels.ts) for every type but floats, which only have to read back exactly.
   */
  toLabel(sql: string, column: TableColumn): string;
  /** Canonical text as a value of the type that the engine spells `nativeType`. */
  fromLabel(sql: string, type: DataType, nativeType: string): string;
  /** The column in a form that compares and sorts by value, and text by code point. */
  comparable(sql: string, column: TableColumn): string;
  /** What to sort comparable text by, on an engine that may store it in another encoding than UTF-8. */
  textOrder?(sql: string): string;
  /** A double in [0, 1): the first 13 hex digits of the MD5 of the text's UTF-8 bytes, over 2^52. */
  draw(textSql: string): string;
  /** A subquery with the columns of `select`, and as `position` each row's place from 1 when sorted by `key`, a list of its columns. */
  numbered(select: string, key: string): string;
  /** The aggregate for the exact median of doubles: of an even count, the mean of the middle two. */
  median(sql: string): string;
  /** The query that an aggregation describes, in the form that the engine runs best. */
  aggregation(aggregation: Aggregation): string;
  /**
   * The index of the step at which a row ends, starting from step 0, for trees too large for a nested CASE.
   * An engine without it must have recursive queries.
   */
  walk?(steps: readonly (WalkStep | undefined)[], operands: readonly WalkOperand[]): string;
  /** A quicker count(DISTINCT) for integers that lie close together between two bounds, if the engine has one. */
  countDistinctBetween?(sql: string, min: number, max: number): string;
}

export type Unit = 'YEAR' | 'MONTH' | 'DAY' | 'HOUR' | 'MINUTE' | 'SECOND';

/** The text that goes before and after an expression. */
export type Around = readonly [before: string, after: string];

/** An engine's spelling of Db2's forms for times. Times have no zone, and are those of the connection's. */
export interface DatetimeForms {
  /** The time of the statement, in whole seconds. */
  readonly sysdate: string;
  readonly now: string;
  readonly today: string;
  /** The start of a timestamp's day. */
  readonly midnight: Around;
  readonly asDouble: Around;
  /** Whether TO_DATE means something in the engine's own SQL. */
  readonly hasToDate: boolean;
  /** Whether the standard's INTERVAL, EXTRACT and date_trunc work, of which Oracle's functions of dates are built. */
  readonly hasIntervals: boolean;
  /** Set where DUAL is built in. */
  readonly hasDual?: true;
  readonly lacksUser?: true;
  /** A number of units, rounded to a whole one, as something to add to a time. */
  duration(unit: Unit): Around;
  /** The function, and its format as a literal, that reads a timestamp in a format such as DD-MON-YY. */
  toDate(format: string): { readonly name: string; readonly format: string; readonly around: Around } | undefined;
}

/** The statement with each `$n` replaced by what `write` gives for its value. */
export function replacePlaceholders(
  sql: string,
  parameters: readonly BoundValue[],
  write: (parameter: BoundValue, placeholder: string) => string,
): string {
  return replaceTokens(sql, ({ kind, text }) => {
    const parameter = kind === 'symbol' && text[0] === '$' ? parameters[Number(text.slice(1)) - 1] : undefined;
    return parameter && write(parameter, text);
  });
}

export function withTypedPlaceholders(dialect: Dialect, sql: string, parameters: readonly BoundValue[]): string {
  return replacePlaceholders(sql, parameters, ({ type }, placeholder) =>
    type ? `CAST(${placeholder} AS ${dialect.typeName(type)})` : placeholder,
  );
}

/** What to sort a comparable value by. It is equal when the values are, but is not one of them. */
export function sortKey(dialect: Dialect, sql: string, { type }: Column): string {
  return dialect.textOrder && (type.kind === 'text' || type.kind === 'other') ? dialect.textOrder(sql) : sql;
}

/** What follows the name in CREATE TABLE. */
export function columnDefinitions(dialect: Dialect, columns: readonly Column[]): string {
  return `(${columns.map(({ name, type }) => `${dialect.identifier(name)} ${dialect.typeName(type)}`).join(', ')})`;
}

export function workTableName(): string {
  return `espalier_work_${randomBytes(8).toString('hex')}`;
}
