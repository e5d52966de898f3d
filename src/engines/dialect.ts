import type { Cell, Column, DataType, TableColumn, TableRef } from './types.js';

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
  /** The most bytes in an identifier that the engine keeps whole. */
  readonly longestName: number;
  /** Whether two tables in a schema may have names that differ in case alone. */
  readonly caseSensitive: boolean;
  /** The largest tree that is best scored by a nested CASE. */
  readonly mostCaseNodes: number;

  identifier(name: string): string;
  table(table: TableRef): string;
  /** The spelling to create an object under, so that it can be queried without quotes. */
  fold(name: string): string;
  typeName(type: DataType): string;

  text(value: string): string;
  /** A literal that the engine reads as exactly this double. */
  double(value: number): string;
  /** Rows as a subquery, in a form that stays quick to plan with a million of them. */
  inlineTable(columns: readonly Column[], rows: readonly (readonly Cell[])[]): string;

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
  /** A double in [0, 1): the first 13 hex digits of the MD5 of the text's UTF-8 bytes, over 2^52. */
  draw(textSql: string): string;
  /** A subquery with the columns of `select`, and as `position` each row's place from 1 when sorted by `key`, a list of its columns. */
  numbered(select: string, key: string): string;
  /** The aggregate for the exact median of doubles: of an even count, the mean of the middle two. */
  median(sql: string): string;
  /**
   * The index of the step at which a row ends, starting from step 0, for trees too large for a nested CASE.
   * An engine without it must have recursive queries.
   */
  walk?(steps: readonly (WalkStep | undefined)[], operands: readonly WalkOperand[]): string;
  /** A quicker count(DISTINCT) for integers that lie close together between two bounds, if the engine has one. */
  countDistinctBetween?(sql: string, min: number, max: number): string;
}
