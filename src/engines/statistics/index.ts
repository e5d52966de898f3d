import type { SchemaRef, TableRef } from '../types.js';
import type { Figure, StatisticsEntry } from './entries.js';

/** A stored table, with all that measuring it takes. Expressions name its columns unqualified. */
export interface StoredTable extends TableRef {
  /** Tells it from an earlier table of the same name, as far as the engine can. */
  readonly id: string;
  readonly columns: readonly StoredColumn[];
  readonly indexes: readonly StoredIndex[];
  /** At every depth, parents first. */
  readonly partitions: readonly TableRef[];
  /** Where the engine stores rows in pages. */
  readonly pages?: number;
  /** Its owner, if that is a role whose rights ours does not have. */
  readonly otherOwner?: string;
}

export interface TablePart {
  readonly name: string;
  /** What its figures are filed under. */
  readonly key: string;
}

export interface StoredColumn extends TablePart {
  readonly nativeType: string;
  /** An expression that is equal exactly when the values are. */
  readonly value: string;
  /** The bytes in a value, or an expression for them. */
  readonly width: number | string;
  /** Numbers and times, whose least and greatest values are kept. */
  readonly scale?: 'integer' | 'other';
}

export interface StoredIndex extends TablePart {
  /** The columns that are keys by themselves. */
  readonly columns: readonly string[];
  /** Its other keys. Absent when they must not be evaluated: its entries then go uncounted. */
  readonly expressions?: readonly string[];
  /** The condition of a partial index. */
  readonly where?: string;
  /** The partitioned indexes that it is a part of. */
  readonly ancestors?: readonly string[];
  readonly leafPages?: number;
  readonly height?: number;
  /** It was never finished, and queries do not use it. */
  readonly isInvalid?: boolean;
}

export interface Sample {
  readonly percent: number;
  readonly blocks: boolean;
}

/** Finding tables and reading them. */
export interface TableAccess {
  /** The users' stored tables, of one schema or of all. `isPartition` says that the list has a table that it is a part of. */
  list(schema?: SchemaRef): Promise<(TableRef & { readonly isPartition?: boolean })[]>;
  indexes(schema: SchemaRef): Promise<{ readonly name: string; readonly table: TableRef }[]>;
  describe(table: TableRef): Promise<StoredTable>;
  /** What follows FROM in a query of all the table's rows, or of a sample. */
  rows(table: StoredTable, sample?: Sample): Promise<string>;
  /** The aggregate that counts distinct values other than NULL, or with several keys, distinct combinations. */
  countDistinct(keys: readonly string[], where?: string): string;
  /** Checks that a partition's rows lie within its bounds. Absent where there are no partitions. */
  strayRows?(table: StoredTable): Promise<number>;
}

/** Where our catalog lives. See statistics/store.ts for what it holds. */
export interface StatisticsStores {
  /** Those that the role can read, or the one for this table's figures. */
  find(table?: StoredTable): Promise<TableRef[]>;
  /** Gives the store for this table's figures, which it creates if need be. */
  open(table: StoredTable): Promise<TableRef>;
  /** What follows FROM to read a store, where its keys may need translating. */
  rowsIn?(store: TableRef): Promise<string>;
  /** Makes sure that the SYSSTAT views exist, or temporary ones in their place. Gives the statement that reads them. */
  withViews(sql: string): Promise<string>;
  /** Forgets tables and indexes that are gone, and `replaced`. Absent where a table's id is its own for good. */
  sweep?(replaced?: TableRef): Promise<void>;
  /** Microseconds since 1970: now, or at a timestamp in the session's time zone. */
  moment(timestamp?: string): Promise<number>;
}

/** Tells whether a table has changed much since it was measured. */
export interface StalenessCheck {
  /** Aggregates to compute along with the row count. */
  aggregates(table: StoredTable): string[];
  /** The table's present state, given the values of those aggregates as text. */
  mark(table: StoredTable, values: readonly string[]): Promise<string>;
  /** `rows` is the count recorded then. Figures that were set or imported have no mark. */
  isStale(table: StoredTable, rows: number, mark: string | undefined): Promise<boolean>;
}

/** Histogram buckets for a column. 1 means no histogram, and undefined leaves it to the engine. */
export type Buckets = number | undefined;

/** A planner whose statistics can be read and set. */
export interface Planner {
  /** What it believes, and since when, if that is known. */
  read(table: StoredTable): Promise<{ entries: StatisticsEntry[]; since?: number }>;
  /**
   * Makes it believe these entries, of a table of `rows` rows, and gives them back with what it now holds.
   * `restated` are figures that overrule the entries' detail even where they have not changed.
   */
  steer(
    table: StoredTable,
    entries: readonly StatisticsEntry[],
    rows: number,
    restated: readonly Figure[],
  ): Promise<StatisticsEntry[]>;
  /** Keeps the engine from refreshing the table's statistics by itself. Gives what `release` needs. */
  hold(table: StoredTable): Promise<string>;
  release(table: StoredTable, held: string | undefined): Promise<void>;
  refreshSystemTables(): Promise<void>;
}

export interface Measured {
  readonly entries: readonly StatisticsEntry[];
  readonly rows: number;
  /** By column key. */
  readonly buckets: ReadonlyMap<string, Buckets>;
}

export interface EngineStatistics {
  readonly tables: TableAccess;
  readonly stores: StatisticsStores;
  readonly changes: StalenessCheck;
  readonly planner?: Planner;
  /** Runs the engine's own refresh, which a rollback may not undo. Gives the entries with what that adds to them. */
  refresh(table: StoredTable, measured: Measured): Promise<readonly StatisticsEntry[]>;
}
