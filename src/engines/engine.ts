import type { Dialect } from './dialect.js';
import type { BoundValue, Cell, Column, Outcome, Relation, SchemaRef, TableColumn, TableRef, Value } from './types.js';

/** Receives one column of a scan. */
export type ColumnSink = NumberSink | LabelSink;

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

export interface Catalog {
  /** Every schema that a qualified name can reach. */
  schemas(): Promise<SchemaRef[]>;
  /** Where unqualified names are looked for, in order, temporary tables first. */
  searchPath(): Promise<SchemaRef[]>;
  /** Where unqualified names are created. */
  currentSchema(): Promise<SchemaRef>;
  relations(schema: SchemaRef): Promise<Relation[]>;
  columns(table: TableRef): Promise<TableColumn[]>;
  /** A type name that is safe to put in SQL, if the text names a type that exists here. */
  resolveType(nativeType: string): Promise<string | undefined>;
  currentUser(): Promise<string>;
}

export type EngineName = 'duckdb' | 'postgres' | 'clickhouse';

export interface Capabilities {
  /** Without them, rows can change between two queries of one call, and `atomically` can only publish tables. */
  readonly transactions: boolean;
  /** UPDATE and DELETE. */
  readonly updates: boolean;
}

/** One connection to a database. It runs one thing at a time, and fails only with an EspalierError. */
export interface Engine {
  /** For messages, and for choosing an implementation within engines/. Other code asks `dialect` and `capabilities`. */
  readonly name: EngineName;
  readonly capabilities: Capabilities;
  readonly dialect: Dialect;
  readonly catalog: Catalog;

  /** Runs a user's statement as it stands, with values for `$1`, `$2` and so on. */
  execute(sql: string, parameters?: readonly BoundValue[], onNotice?: (text: string) => void): Promise<Outcome>;
  /** Runs a statement of ours and gives its rows, if any. */
  query(sql: string): Promise<Value[][]>;
  /** Reads a query's columns into the sinks and gives the number of rows. It fails if they do not fit. */
  scan(sql: string, sinks: readonly ColumnSink[], onRows: (rowsRead: number) => void): Promise<number>;

  /** Column names are used as given. */
  createTable(table: TableRef, columns: readonly Column[]): Promise<void>;
  /** Gives the number of rows written. */
  createTableAs(table: TableRef, select: string): Promise<number>;
  createView(view: TableRef, select: string): Promise<void>;
  insert(table: TableRef, columns: readonly Column[], rows: Iterable<readonly Cell[]>): Promise<void>;
  drop(relation: Relation): Promise<void>;

  /** Whether the caller has a transaction open. */
  inTransaction(): Promise<boolean>;
  /**
   * Runs `work` on one snapshot, all or nothing, as part of the caller's transaction if one is open.
   * Losing a race with another connection is a WRITE_CONFLICT.
   */
  atomically<Result>(work: () => Promise<Result>): Promise<Result>;
  /** While `work` runs, an abort stops the engine's query and makes further ones fail as CANCELLED. */
  cancellable<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result>;
  /** Closes the connection, unless it was the caller's own. */
  close(): Promise<void>;
}

export interface EngineOptions {
  /** Limits the engine's threads, where it runs in our process. */
  readonly threads?: number;
  /** Whether SQL run by an embedded engine may reach files and load extensions, or the one folder that it may reach. */
  readonly allowFiles?: boolean | string;
}
