import { duckDbDialect } from '../../engines/duckdb/dialect.js';

export const { text: literal, finite } = duckDbDialect;

/** Whether the whole text matches. */
export const matches = (sql: string, pattern: string): string => `regexp_full_match(${sql}, ${literal(pattern)})`;

export const replaced = (sql: string, pattern: string, replacement: string): string =>
  `regexp_replace(${sql}, ${literal(pattern)}, ${literal(replacement)}, 'g')`;

/** The digits of a number, from the first to the last that is not zero. */
export const significantDigits = (sql: string): string => `trim(${replaced(sql, '[eE].*|\\D', '')}, '0')`;

// IN would become a join, after which DuckDB no longer keeps the rows in the file's order.
export const isAmong = (sql: string, texts: readonly string[]): string =>
  `list_contains([${texts.map(literal).join(', ')}], ${sql})`;

/** The value beside the first condition that holds, else NULL. */
export function firstOf(cases: readonly (readonly [condition: string, value: string])[]): string {
  return `CASE ${cases.map(([condition, value]) => `WHEN ${condition} THEN ${value}`).join(' ')} END`;
}
