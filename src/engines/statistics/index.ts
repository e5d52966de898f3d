import type { SchemaRef, TableRef } from '../types.js';
import type { Frequencies, KeyToCount } from './frequencies.js';
import type { PartitionSketches, Planner } from './planner.js';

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
  /** Where there is a planner. */
  readonly planning?: ColumnPlanning;
}

export interface ColumnPlanning {
  /** It outlasts a rename. */
  readonly position: number;
  /** Whether we can list and sort the values as the planner does. If not, its own analysis finds their distribution. */
  readonly isListable: boolean;
  /** What follows a value to sort it in the column's order. */
  readonly collate: string;
  /** How many common values and buckets the planner's own analysis keeps. */
  readonly target: number;
  /** The distinct count that the column's definition dictates: if negative, as a share of the rows. */
  readonly declaredDistinct?: number;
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
  readonly seed?: number;
}

/** Finding tables and reading them. */
export interface TableAccess {
  /** The users' stored tables, of one schema or of all. `isPartition` says that the list has a table that it is a part of. */
  list(schema?: SchemaRef): Promise<(TableRef & { readonly isPartition?: boolean })[]>;
  indexes(schema: SchemaRef): Promise<{ readonly name: string; readonly table: TableRef }[]>;
  describe(table: TableRef): Promise<StoredTable>;
  /** What follows FROM in a query of all the table's rows, or of a sample. */
  rows(table: StoredTable, sample?: Sample): Promise<string>;
  /** The aggregate that counts distinct values other than NULL. */
  countDistinct(value: string): string;
  /** How often the values of each key occur, in all rows or in a sample. */
  frequencies(table: StoredTable, keys: readonly KeyToCount[], sample?: Sample): Promise<Frequencies[]>;
  /** Checks that a partition's rows lie within its bounds. Absent where there are no partitions. */
  strayRows?(table: StoredTable): Promise<number>;
}

/** Where our catalog lives. See statistics/store.ts for what it holds. */
export interface StatisticsStores {
  /** Those that the role can read, or the one for this table's figures. */
  find(table?: StoredTable): Promise<TableRef[]>;
  /** Gives the store for this table's figures, which it creates if need be. */
  open(table: StoredTable): Promise<TableRef>;
  /** The store for what holds in the whole database, if there is one. With `toWrite`, it is created if need be. */
  global(toWrite: boolean): Promise<TableRef | undefined>;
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
  /** Whether more than `share` of the `rows` that it had then have changed. Figures that were set or imported have no mark. */
  isStale(table: StoredTable, rows: number, mark: string | undefined, share: number): Promise<boolean>;
}

export interface EngineStatistics {
  readonly tables: TableAccess;
  readonly stores: StatisticsStores;
  readonly changes: StalenessCheck;
  readonly planner?: Planner;
  /** Where tables have partitions. */
  readonly sketches?: PartitionSketches;
  /** Where the planner cannot be given figures: has the engine measure the table's columns for itself. */
  refresh?(table: StoredTable): Promise<void>;
  /** Where tables have locks: `work` fails with `LOCK_TIMEOUT` rather than wait long for one. Call within a transaction. */
  impatiently?<Result>(work: () => Promise<Result>): Promise<Result>;
}

export const LOCK_TIMEOUT = '55P03';
