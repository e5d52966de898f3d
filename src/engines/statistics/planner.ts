// What DBMS_STATS needs of a planner whose statistics can be read, set and tried.
import type { TableRef } from '../types.js';
import type { Figure, StatisticsEntry } from './entries.js';
import type { KeyToCount, ListedValue } from './frequencies.js';
import type { StoredColumn, StoredTable } from './index.js';

/** The common values and histogram buckets that a column may have. 1 means none, and undefined as many as it needs. */
export type Buckets = number | undefined;

export interface Distribution {
  /** The commonest first, each with its share of all rows. */
  readonly common: readonly { readonly text: string; readonly share: number }[];
  /** Between two neighbours lie equal shares of the other rows. */
  readonly bounds: readonly string[];
}

export interface Measured {
  /** A column's entry that has the planner's detail already keeps its distribution. */
  readonly entries: readonly StatisticsEntry[];
  readonly rows: number;
  readonly isSampled: boolean;
  /** By column key. */
  readonly buckets: ReadonlyMap<string, Buckets>;
  readonly distributions?: ReadonlyMap<string, Distribution>;
  /** Whether the planner's own analysis may read the table's partitions, and replace their figures. */
  readonly partitions: 'unread' | 'spared' | 'covered';
}

export interface Steering {
  /** The table's row count, of which the planner keeps counts as shares. */
  readonly rows: number;
  /** Figures that overrule the entries' detail even where they have not changed. */
  readonly restated?: readonly Figure[];
  /** Whether the row count holds for `numblks` pages, and not for those that the table has. */
  readonly atItsPages?: boolean;
  /** Hears of each column or index whose distribution does not fit it, and is left out. */
  unfit(name: string): void;
}

export interface Planner {
  /** What it believes. */
  read(table: StoredTable): Promise<StatisticsEntry[]>;
  /** When it last measured the table by itself, if it remembers. */
  analysedAt(table: StoredTable): Promise<number | undefined>;
  /** Whether this role can give it figures. */
  canSteer(): Promise<boolean>;
  /** Keeps its own analysis off the table until the transaction ends. Readers and writers go on. */
  lock(table: StoredTable): Promise<void>;
  /** Makes it believe these entries, and gives them back with what it now holds. */
  steer(table: StoredTable, entries: readonly StatisticsEntry[], how: Steering): Promise<StatisticsEntry[]>;
  /** Gives the measured entries with what it would hold for them, and changes nothing. */
  propose(table: StoredTable, measured: Measured): Promise<StatisticsEntry[]>;
  /** Runs its own analysis for what we do not measure, and then makes it believe what we did, if it can. */
  publish(table: StoredTable, measured: Measured): Promise<StatisticsEntry[]>;
  /** Runs its own analysis alone. A rollback does not undo the row count that this finds. */
  analyze(table: StoredTable): Promise<void>;
  /** Keeps the engine from refreshing the table's statistics by itself. Gives what `release` needs. */
  hold(table: StoredTable): Promise<string>;
  release(table: StoredTable, held: string | undefined): Promise<void>;
  /** Gives an empty table pages, and no rows. Says whether it could, which it cannot for a materialized view. */
  pad(table: StoredTable, pages: number): Promise<boolean>;
  refreshSystemTables(): Promise<void>;
  readonly settings: PlannerSettings;
  readonly explainer: Explainer;
}

export type GroupStatistic = 'ndistinct' | 'dependencies' | 'mcv';

/** Extended statistics. */
export interface ColumnGroup {
  /** Quoted columns, or expressions. */
  readonly keys: readonly string[];
  readonly kinds: readonly GroupStatistic[];
  readonly target?: number;
}

/**
 * A part of a table's definition that shapes every later analysis. NULL is the default, or for a group, none.
 * A `threshold` is the share of rows whose change starts an automatic analysis.
 */
export type PlannerSetting =
  | { readonly kind: 'distinct' | 'target'; readonly column: string; readonly value: number | null }
  | { readonly kind: 'threshold'; readonly value: number | null }
  | { readonly kind: 'group'; readonly name: string; readonly value: ColumnGroup | null };

export interface PlannerSettings {
  /** The same setting with the value that the table has. */
  current(table: StoredTable, setting: PlannerSetting): Promise<PlannerSetting>;
  /** By name. */
  groups(table: StoredTable): Promise<Map<string, ColumnGroup>>;
  /** The statement that makes a setting. It needs only ownership, and holds up no reader or writer. */
  statement(table: StoredTable, setting: PlannerSetting): string;
  /** The statement that runs the planner's own analysis. */
  analysis(table: StoredTable): string;
}

/** A column against a constant, which is text that the column's type can read. A placeholder has no value. */
export interface ColumnCondition {
  readonly column: string;
  readonly operator: '=' | '<>' | '<' | '<=' | '>' | '>=' | 'IS NULL' | 'IS NOT NULL';
  readonly value?: string;
}

/** What a query asks of one table. */
export interface TableUse {
  readonly table: TableRef;
  /** Those of its conditions that are comparisons, all of which must hold. */
  readonly filter: readonly ColumnCondition[];
  readonly groupedBy: readonly string[];
}

export interface Plan {
  readonly cost: number;
  readonly rows: number;
  /** Its steps on one line, without their figures. */
  readonly shape: string;
  readonly uses: readonly TableUse[];
}

export interface Explainer {
  /** The rows that it expects of a query of ours. */
  estimate(sql: string): Promise<number>;
  /** Plans a user's query, and runs none of it. Call within a transaction, which a failure leaves whole. */
  explain(query: string): Promise<Plan>;
  /** If `log` is the engine's own record of queries: those of this role that took most time. */
  loggedQueries(log: TableRef, most: number): Promise<string[] | undefined>;
}

export interface PartitionState {
  readonly table: TableRef;
  readonly id: string;
  /** The ids of the tables that it is a part of. */
  readonly ancestors: readonly string[];
  readonly storage: 'rows' | 'partitions' | 'foreign';
  /** It changes when the rows do. */
  readonly mark: string;
  readonly analysedAt?: number;
}

/** What merging a table's figures from those of its partitions takes. */
export interface PartitionSketches {
  /** At every depth, parents first. */
  states(table: StoredTable): Promise<PartitionState[]>;
  /** Hashes a key's values into 2^`bits` buckets, and gives the least of the other bits in each, as a fraction. */
  leastHashes(table: StoredTable, key: KeyToCount, bits: number): Promise<Map<number, number>>;
  /** Puts values in the column's order, and adds up those that are equal. */
  merge(column: StoredColumn, values: readonly ListedValue[]): Promise<ListedValue[]>;
  /** The columns that tell a partition's rows from others, and for one of them by range, its bounds. */
  partitionKey(partition: StoredTable): Promise<{ columns: string[]; bounds?: [string, string] }>;
}
