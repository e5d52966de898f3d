// A column's bins are given by their inner limits, ascending. A value on a limit belongs to the lower bin.
import type { Dialect, WalkStep } from '../../engines/dialect.js';
import { nestedCase } from '../../engines/queries/routing.js';
import { columnsOf, DOUBLE, INTEGER, VARCHAR } from '../../engines/types.js';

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

/** The bin of a double as an INTEGER, or NULL. It is found by halving, as the leaf of a balanced tree. */
export function binNumberSql(dialect: Dialect, sql: string, limits: BinLimits): string {
  const spans = [[0, limits.length]];
  const steps: (WalkStep | undefined)[] = [];
  for (const [low, high] of spans) {
    const middle = (low + high) >> 1;
    const fork = { operand: 0, test: { atMost: limits[middle] }, left: spans.length, missingLeft: false };
    steps.push(low < high ? fork : undefined);
    if (low < high) spans.push([low, middle], [middle + 1, high]);
  }
  const bins = spans.map(([low]) => low + 1);
  const operands = [{ sql, isText: false }];
  const bin =
    dialect.walk && steps.length > dialect.mostCaseNodes
      ? dialect.elementAt(bins, dialect.walk(steps, operands))
      : nestedCase(dialect, { steps, operands }, (step) => String(bins[step]));
  return `CAST(CASE WHEN ${sql} IS NULL THEN NULL ELSE ${bin} END AS ${dialect.typeName(INTEGER)})`;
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
