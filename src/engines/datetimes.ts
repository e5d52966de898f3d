import { clickHouseDatetimes } from './clickhouse/datetimes.js';
import { duckDbDatetimes } from './duckdb/datetimes.js';
import type { Engine } from './engine.js';
import { postgresDatetimes } from './postgres/datetimes.js';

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
  /** A number of units, rounded to a whole one, as something to add to a time. */
  duration(unit: Unit): Around;
  /** The function, and its format as a literal, that reads a timestamp in a format such as DD-MON-YY. */
  toDate(format: string): { readonly name: string; readonly format: string; readonly around: Around } | undefined;
}

export function datetimeFormsFor({ name }: Engine): DatetimeForms {
  return { duckdb: duckDbDatetimes, postgres: postgresDatetimes, clickhouse: clickHouseDatetimes }[name];
}
