import type { Task } from '../base/task.js';
import type { Name } from '../sql/names.js';
import type { Coordination } from './coordination.js';
import type { Dialect } from './dialect.js';
import type { Inspection } from './inspection.js';
import type { ObjectCatalog } from './objects.js';
import type { EngineStatistics } from './statistics/index.js';
import type {
  BoundValue,
  Cell,
  Column,
  ColumnDefinition,
  DataType,
  Outcome,
  Relation,
  RowsListener,
  SchemaRef,
  TableColumn,
  TableRef,
  TypeKind,
  Value,
} from './types.js';
import type { UpdatableTable } from './work-table.js';

/** Receives one column of a scan. */
export type ColumnSink = NumberSink | LabelSink | TextSink;

/** For a DOUBLE expression. */
export interface NumberSink {
  /** The most rows that it takes. */
  readonly room: number;
  /** Batches come in order, and are lent for the length of the call. NULL arrives as NaN. */
  put(batch: Float64Array, firstRow: number): void;
}

/** For a text expression. Each row gets the index of its text in `labels`, which the scan fills, or -1 for NULL. */
export interface LabelSink {
  readonly codes: Int32Array;
  readonly labels: string[];
}

/** For a text expression whose rows are not all kept. */
export interface TextSink {
  readonly room: number;
  /** The UTF-8 bytes are lent for the length of the call. NULL has the length -1. */
  putText(row: number, bytes: Uint8Array, start: number, length: number): void;
}

/** What an UPDATE must name to change the rows that a table or view shows. */
export interface UpdateTarget {
  /** What follows UPDATE. */
  readonly from: string;
  /** What limits it to those rows. */
  readonly where?: string;
  /** For each column that can be set, its name in `from`. */
  readonly columns: ReadonlyMap<string, string>;
}

export interface MarkedView extends TableRef {
  /** The hexadecimal digits that follow the mark. */
  readonly digits: string;
  /** Whether the connection's own role owns it. Where there are no owners, it does. */
  readonly isOurs: boolean;
}

export interface Catalog {
  readonly objects: ObjectCatalog;
  /** Such as `PostgreSQL 18.1`. */
  productVersion(): Promise<string>;
  /** Every schema that a qualified name can reach. */
  schemas(): Promise<SchemaRef[]>;
  /** Where unqualified names are looked for, in order, temporary tables first. */
  searchPath(): Promise<SchemaRef[]>;
  /** Where unqualified names are created. */
  currentSchema(): Promise<SchemaRef>;
  relations(schema: SchemaRef): Promise<Relation[]>;
  columns(table: TableRef): Promise<TableColumn[]>;
  /** The columns of one table or view, or of all in a schema, each one's in order. It needs no right to their rows. */
  definitions(schema: SchemaRef, table?: string): Promise<ColumnDefinition[]>;
  /** In any schema of the database that `beside` is in: the views with a literal that starts with `mark`, a plain word. */
  viewsMarked(beside: SchemaRef, mark: string): Promise<MarkedView[]>;
  /** A type name that is safe to put in SQL, if the text names a type that exists here. */
  resolveType(nativeType: string): Promise<string | undefined>;
  currentUser(): Promise<string>;
  /** Where one connection has several databases: the schemas of each, the current one included. */
  attachedSchemas?(): Promise<Required<SchemaRef>[]>;
  /** Where the engine has CALL: whether a procedure, macro or table function has this name, in any case, in this schema or else without one. With `kind`, a function. */
  hasRoutine?(name: string, schema?: string, kind?: 'function'): Promise<boolean>;
  /** The names of the columns that the engine computes, and that UPDATE cannot set. */
  generatedColumns?(table: TableRef): Promise<string[]>;
  /** Nothing, for a view whose rows cannot be changed. */
  updateTargetOf?(view: TableRef): Promise<UpdateTarget | undefined>;
  /** Where the engine runs in our process: the files and folders that hold its databases, or may come to. */
  ownFiles?(): Promise<string[]>;
  /** Whether the database's encoding lacks some of Unicode. */
  hasNarrowEncoding?(): Promise<boolean>;
}

export interface Capabilities {
  /** Without them, rows can change between two queries of one call, and `atomically` can only publish tables. */
  readonly transactions: boolean;
  /** Whether a transaction can outlive a statement that fails in it. */
  readonly savepoints?: boolean;
  /** UPDATE and DELETE. */
  readonly updates: boolean;
  /** Without it, `var_pop` subtracts sums of squares, and so loses the digits that the values of a group share. */
  readonly stableVariance: boolean;
  /** Whether the other end is Espalier too, and so answers a CALL of our routines. */
  readonly runsRoutines?: true;
}

/** A table or view that is about to take the place of another. */
export interface Successor<Result> {
  readonly place: TableRef;
  readonly isView: boolean;
  /** Creates and fills it under the given name, which need not be its place. */
  create(at: TableRef): Promise<Result>;
}

export const SQL_DIALECTS = ['native', 'db2'] as const;

/** Whose meaning holds where Db2 and the engine read the same SQL differently. */
export type SqlDialect = (typeof SQL_DIALECTS)[number];

/** What a grant gives: reading, changing rows, or both. */
export type Privilege = 'select' | 'update' | 'control';

export interface RightsChange {
  readonly verb: 'grant' | 'revoke';
  /** All in one schema. */
  readonly tables: readonly TableRef[];
  readonly privileges: readonly Privilege[];
  /** PUBLIC stands for everyone. */
  readonly grantees: readonly Name[];
  readonly withGrantOption?: boolean;
}

/** One connection to a database. It runs one thing at a time, and fails only with an EspalierError. */
export interface QueryShape {
  /**
   * Each row of the result comes from one row of a table, joined at most to what such a query made of that same row.
   * Shards can then each compute and keep their own share.
   */
  readonly isRowByRow: boolean;
}

export const ROW_BY_ROW: QueryShape = { isRowByRow: true };

export interface Engine {
  readonly capabilities: Capabilities;
  readonly dialect: Dialect;
  readonly catalog: Catalog;
  readonly checks: StatementChecks;
  /** Where the engine has owners, and procedures of its own. */
  readonly nativeRoutines?: NativeRoutines;
  /** What the connection's user has chosen, if anything. The engine itself never reads it. */
  sqlDialect?: SqlDialect;

  /** Fails as NOT_SUPPORTED on an engine that cannot keep jobs. */
  jobs(): JobSupport;
  /** Fails as NOT_SUPPORTED on an engine whose connections cannot meet. */
  coordination(): Promise<Coordination>;
  /** Loaded when first used, since few calls need it. */
  statistics(): Promise<EngineStatistics>;
  inspection(): Promise<Inspection>;
  /**
   * Whether the engine can run DuckDB's readers on a file of this machine. If not, rows have to be sent to it.
   * It fails if the connection was opened so that `path` is out of its reach.
   */
  readsFile?(path: string): Promise<boolean>;

  /** Runs a user's statement as it stands, with values for `$1`, `$2` and so on. */
  execute(sql: string, parameters?: readonly BoundValue[], onNotice?: (text: string) => void): Promise<Outcome>;
  /** Runs a user's query as `execute` does, but hands its rows over in batches, of which there is at least one. */
  stream(
    sql: string,
    parameters: readonly BoundValue[],
    onRows: RowsListener,
    onNotice?: (text: string) => void,
  ): Promise<void>;
  /** Runs a statement of ours and gives its rows, if any. */
  query(sql: string): Promise<Value[][]>;
  /**
   * Reads a query's columns into the sinks and gives the number of rows. It fails if they do not fit.
   * `onRows` is called whenever all sinks have been given the same rows.
   */
  scan(sql: string, sinks: readonly ColumnSink[], onRows: (rowsRead: number) => void): Promise<number>;

  /** Column names are used as given. */
  createTable(table: TableRef, columns: readonly Column[]): Promise<void>;
  /** Gives the number of rows written. */
  createTableAs(table: TableRef, select: string, shape?: QueryShape): Promise<number>;
  /** An empty table for the call's own use, which no other connection finds. The call drops it before it ends. */
  createWorkTable(beside: SchemaRef, columns: readonly Column[]): Promise<Relation>;
  /** The same with the rows of a query. */
  createWorkTableAs(beside: SchemaRef, select: string, shape?: QueryShape): Promise<Relation>;
  /** The same with the rows of a user's query. It fails unless the engine itself reads the text as one query. */
  holdQuery(query: string): Promise<Relation>;
  /** A work table that the engine fills and updates from formulas. It can be made only within `atomically`. */
  createUpdatableTable(beside: SchemaRef, columns: readonly Column[]): Promise<UpdatableTable>;
  /** The distinct values of a column's key, if shards can count them without sending the values to one server. */
  countDistinctOnShards?(table: TableRef, column: TableColumn, key: string): Promise<number | undefined>;
  /** Runs a query of one table on each shard's own rows, and gives all their results, if it can be run so. */
  queryEachShard?(select: string): Promise<Value[][] | undefined>;
  createView(view: TableRef, select: string): Promise<void>;
  insert(table: TableRef, columns: readonly Column[], rows: Iterable<readonly Cell[]>): Promise<void>;
  /** Adds the rows of `source` to a table that has the same columns in the same order. */
  append(table: TableRef, source: TableRef): Promise<void>;
  drop(relation: Relation): Promise<void>;
  /** For an engine where dropping the old relation would lose its grants, or harm what depends on it. */
  replace?<Result>(old: Relation, successor: Successor<Result>): Promise<Result>;
  /** For an engine whose calls wait for each other: keeps those others off the table until the transaction ends. */
  lock?(table: TableRef, against: 'writers' | 'everyone'): Promise<void>;
  /** Readies a table of ours for UPDATE and DELETE, where replication needs that. Never call it for a user's table. */
  allowRowChanges?(table: TableRef): Promise<void>;
  /** For an engine whose grants are part of a transaction. Gives what the user should know of the outcome. */
  changeRights?(change: RightsChange): Promise<string[]>;

  /** Whether the caller has a transaction open. */
  inTransaction(): Promise<boolean>;
  /**
   * Runs `work` on one snapshot, all or nothing, as part of the caller's transaction if one is open.
   * Losing a race with another connection is a WRITE_CONFLICT.
   */
  atomically<Result>(work: () => Promise<Result>): Promise<Result>;
  /** While `work` runs, an abort stops the engine's query and makes further ones fail as CANCELLED. */
  cancellable<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result>;
  /** What the engine has found to tell the user while it tidied up, since it was last asked. */
  takeNotices?(): string[];
  /** Closes the connection, unless it was the caller's own. */
  close(): Promise<void>;
}

export interface EngineOptions {
  /** Limits the engine's threads, where it runs in our process. */
  readonly threads?: number;
  /** Whether SQL run by an embedded engine may reach files and load extensions, or the one folder that it may reach. */
  readonly allowFiles?: boolean | string;
}

/** What can be known of an engine without a connection to it. */
export interface EngineDriver<Accepted = string> {
  /** The schemes of its URLs, the usual one first. */
  readonly schemes: readonly string[];
  /** Whether a target that is no URL is this engine's. */
  takes?(target: string | object): boolean;
  open(target: Accepted, options: EngineOptions): Promise<Engine>;
  /** A dialect that every supported version of the engine understands. */
  dialect(): Promise<Dialect>;
  kindOfType(nativeType: string): TypeKind;
}

/** Questions about one statement that neither run it nor harm an open transaction. */
export interface StatementChecks {
  /** The parser's complaint, if it has one. The statement's tables need not exist. */
  syntaxError(sql: string): Promise<string | undefined>;
  /** Whether all names and types in a query, INSERT, UPDATE or DELETE make sense. */
  canPlan(sql: string): Promise<boolean>;
}

export interface ProxyParameter {
  readonly name: string;
  readonly mode: 'IN' | 'OUT' | 'INOUT';
  readonly type: DataType;
  readonly isOptional: boolean;
  /** The SQL of its default, if that is a literal. */
  readonly literal?: string;
}

/** What stored routines need of an engine that has roles and procedures. */
export interface NativeRoutines {
  /** Keeps a digest where only the table's owner can write, whatever others are granted. */
  seal(table: TableRef, digest: string, subject?: string): Promise<void>;
  sealOf(table: TableRef): Promise<{ readonly digest: string; readonly owner: string; readonly isOurs: boolean }>;
  /** Makes the procedure through which the engine's own clients call a stored routine. */
  createProxy(routine: TableRef, parameters: readonly ProxyParameter[]): Promise<void>;
  dropProxy(routine: TableRef): Promise<void>;
}

/** What keeping and running jobs needs of an engine. */
export interface JobSupport {
  /** The SQL for the present instant. */
  readonly now: string;
  /** Makes the database itself write `what_by`, `interval_by` and `changed_by` in a new table of jobs. */
  stampChanges(jobs: string): Promise<void>;
  /** Fails if a role with fewer rights than ours could forge the stamps in this schema. */
  requireTrust(schema: string): Promise<void>;
  /** SQL that is true if the role that `role` names holds every right that this connection has. */
  holdsOurRights(role: string): string;
  /** Shows other processes that a run is alive, until `work` ends or the connection is lost. */
  holding<Result>(token: number, work: () => Promise<Result>): Promise<Result>;
  isHeldElsewhere(token: number): Promise<boolean>;
  /** Puts a schema first on the search path, and gives the statement that undoes it. */
  enterSchema(schema: string): Promise<string>;
}

/** A task with a database to work on. */
export interface Context extends Task {
  readonly engine: Engine;
}
