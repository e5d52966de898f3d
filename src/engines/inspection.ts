import type { TableRef } from './types.js';

/**
 * Queries of what an engine knows about itself. It leaves out those that it cannot answer, and the columns that it cannot
 * fill. Results are shown under the columns' own names, which hold only text and numbers.
 */
export interface Inspection {
  /** Whether it has SHOW and DESCRIBE statements of its own for tables. Those keep their meaning. */
  readonly hasOwnShow: boolean;
  readonly databaseName: string;
  /** A row for each key, in order: the index, whether it is unique and primary, the column or else the expression, whether it descends, the index's type and comment. */
  indexKeys?(table: TableRef): string;
  /** Columns by name, with their collations. */
  columnCollations?(table: TableRef): string;
  /** The statement that would create the table, or the view's query. */
  definition?(table: TableRef, isView: boolean): string;
  grants?(role: string): string;
  readonly collations?: string;
  /** The first column names the zone. */
  readonly timeZones?: string;
  readonly accessStatus?: string;
  readonly transactions?: string;

  /** One row of counts that only rise. */
  readonly counters?: string;
  /** One row of present sizes. */
  readonly gauges?: string;
  /** The first column is the connection's handle, and the second its state. */
  readonly connections?: string;
  /** The longest first. */
  readonly runningStatements?: string;
  readonly lockWaits?: string;
  /** The dearest first. Gives nothing where the engine has not been set up to keep them. */
  cachedStatements?(): Promise<string | undefined>;
}
