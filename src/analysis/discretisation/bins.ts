// A column's bins are given by their inner limits, ascending. A value on a limit belongs to the lower bin.
import type { Dialect } from '../../engines/dialect.js';
import { columnsOf, DOUBLE, VARCHAR } from '../../engines/types.js';

export type BinLimits = readonly number[];

export const MOST_BINS = 1000;
export const DEFAULT_BINS = 10;
/** The share by which the number of rows in a bin of equal frequency may be off. */
export const DEFAULT_TOLERANCE = 0.1;

export const LIMITS_LAYOUT = columnsOf({ COLNAME: VARCHAR, BREAK: DOUBLE });

export const distinctAscending = (limits: readonly number[]): number[] => [...new Set(limits)].sort((a, b) => a - b);

/** The bin of a finite number, from 1. */
export function binNumber(limits: BinLimits, value: number): number {
  let low = 0;
  let high = limits.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (value <= limits[middle]) high = middle;
    else low = middle + 1;
  }
  return low + 1;
}

/** What `literal` gives for the bin of a double, or `missing` if that is NULL. */
export function binCaseSql(
  dialect: Dialect,
  sql: string,
  limits: BinLimits,
  literal: (bin: number) => string,
  missing: string,
): string {
  const arms = limits.map((limit, at) => `WHEN ${sql} <= ${dialect.double(limit)} THEN ${literal(at + 1)}`);
  return `CASE WHEN ${sql} IS NULL THEN ${missing} ${arms.join(' ')} ELSE ${literal(limits.length + 1)} END`;
}

/** The limit that parts two neighbouring values: halfway, or the lower one if no double lies between them. */
export function limitBetween(low: number, high: number): number {
  const middle = tidied(low / 2 + high / 2, low, high);
  return middle >= low && middle < high ? middle : low;
}

/** Takes off the error of computing a limit from `low` and `high`, so that 0.3 is on a limit that should be 0.3. */
export function tidied(limit: number, low: number, high: number): number {
  const exponentOf = (value: number): number => Number(value.toExponential().split('e')[1]);
  const digits = 15 - exponentOf(Math.max(Math.abs(low), Math.abs(high))) + exponentOf(limit);
  const short = digits < 1 ? 0 : Number(limit.toPrecision(digits));
  return Math.abs(short - limit) <= high * 1e-9 - low * 1e-9 ? short : limit;
}
