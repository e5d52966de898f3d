import {
  type DuckDBConnection,
  type DuckDBResult,
  type DuckDBValue,
  ResultReturnType,
  StatementType,
} from '@duckdb/node-api';
import { EspalierError } from '../../base/errors.js';
import { tokenize } from '../../sql/tokens.js';
import { Cancellation } from '../cancellation.js';
import type { Coordination } from '../coordination.js';
import { columnDefinitions, workTableName } from '../dialect.js';
import type { Catalog, ColumnSink, Engine, JobSupport, StatementChecks } from '../engine.js';
import { refusalOf } from '../failures.js';
import type { Inspection } from '../inspection.js';
import type { EngineStatistics } from '../statistics/index.js';
import type {
  BoundValue,
  Cell,
  Column,
  Outcome,
  Relation,
  RowsListener,
  SchemaRef,
  TableRef,
  Value,
} from '../types.js';
import type { UpdatableTable } from '../work-table.js';
import { runBound } from './binding.js';
import { DuckDbCatalog } from './catalog.js';
import { duckDbDialect } from './dialect.js';
import { translateError } from './errors.js';
import { duckDbReadsFiles } from './files.js';
import type { Guard } from './guard.js';
import { ChunkWriter } from './insert.js';
import { duckDbJobs } from './jobs.js';
import { scanResult } from './scan.js';
import { resultColumns } from './types.js';
import { holdDuckDbQuery } from './user-query.js';
import { fromDuckDb } from './values.js';
import { duckDbUpdatableTable } from './work-table.js';

const CHUNKS_BETWEEN_PAUSES = 10;

export class DuckDbEngine implements Engine {
  readonly capabilities = { transactions: true, updates: true, stableVariance: true };
  readonly checks = statementChecks(this);
  readonly dialect = duckDbDialect;
  readonly catalog: Catalog = new DuckDbCatalog((sql) => this.lookUp(sql));
  private readonly cancellation = new Cancellation(() => this.connection.interrupt());
  /** How many statements have changed something. */
  private writes = 0;
  /** Within a transaction the catalog changes only by our own hand, and asking DuckDB about it is slow. */
  private lookUps: Map<string, Value[][]> | undefined;
  private meeting: Coordination | undefined;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly release: () => void,
    private readonly guard: Guard,
    /** Whether no other connection can reach the database. */
    private readonly isAlone = false,
  ) {}

  jobs(): JobSupport {
    return duckDbJobs(this);
  }

  async inspection(): Promise<Inspection> {
    return (await import('./inspection.js')).duckDbInspection;
  }

  async coordination(): Promise<Coordination> {
    this.meeting ??= await (await import('./coordination/index.js')).duckDbCoordination(this, this.isAlone);
    return this.meeting;
  }

  async statistics(): Promise<EngineStatistics> {
    return (await import('./statistics/index.js')).duckDbStatistics(this);
  }

  readsFile(path: string): Promise<boolean> {
    return duckDbReadsFiles(this, path);
  }

  execute(sql: string, parameters: readonly BoundValue[] = []): Promise<Outcome> {
    return this.attempt(async () => {
      this.guard(sql);
      this.lookUps?.clear();
      const result = await runBound(this.connection, sql, parameters);
      const command = commandOf(sql, result);
      if (result.returnType !== ResultReturnType.QUERY_RESULT || /^(INSERT|UPDATE|DELETE|MERGE)$/.test(command))
        this.writes++;
      if (result.returnType === ResultReturnType.CHANGED_ROWS) {
        return { command, resultSets: [], rowCount: result.rowsChanged };
      }
      if (result.returnType !== ResultReturnType.QUERY_RESULT) return { command, resultSets: [] };
      return { command, resultSets: [{ columns: resultColumns(result), rows: await this.rowsOf(result) }] };
    });
  }

  stream(sql: string, parameters: readonly BoundValue[], onRows: RowsListener): Promise<void> {
    return this.attempt(async () => {
      this.guard(sql);
      // The driver keeps the error of a broken stream from us. Only a second run tells it, and a transaction allows none.
      const method = (await this.inTransaction()) ? 'run' : 'stream';
      const result = await runBound(this.connection, sql, parameters, method);
      const columns = resultColumns(result);
      await onRows({ columns, rows: [] });
      for await (const chunk of result) {
        this.cancellation.check();
        await onRows({ columns, rows: chunk.getRows().map((row) => row.map(fromDuckDb)) });
      }
      this.cancellation.check();
      if (!isBroken(result)) return;
      await runBound(this.connection, sql, parameters);
      throw brokenStream();
    });
  }

  query(sql: string): Promise<Value[][]> {
    return this.attempt(async () => {
      this.guard(sql);
      const result = await this.connection.run(sql);
      if (result.statementType !== StatementType.SELECT) {
        this.writes++;
        this.lookUps?.clear();
      }
      return this.rowsOf(result);
    });
  }

  scan(sql: string, sinks: readonly ColumnSink[], onRows: (rowsRead: number) => void): Promise<number> {
    return this.attempt(async () => {
      const result = await this.connection.stream(sql);
      const rows = await scanResult(result, sinks, onRows);
      // An interrupted stream just ends.
      this.cancellation.check();
      if (isBroken(result)) throw brokenStream();
      return rows;
    });
  }

  async createTable(table: TableRef, columns: readonly Column[]): Promise<void> {
    await this.query(`CREATE TABLE ${this.dialect.table(table)} ${columnDefinitions(this.dialect, columns)}`);
  }

  async createWorkTable(_beside: SchemaRef, columns: readonly Column[]): Promise<Relation> {
    const name = workTableName();
    await this.query(`CREATE TEMPORARY TABLE ${name} ${columnDefinitions(this.dialect, columns)}`);
    return { catalog: 'temp', schema: 'main', name, isView: false };
  }

  holdQuery(query: string): Promise<Relation> {
    return holdDuckDbQuery(this, query);
  }

  createUpdatableTable(beside: SchemaRef, columns: readonly Column[]): Promise<UpdatableTable> {
    return duckDbUpdatableTable(this, beside, columns);
  }

  async createTableAs(table: TableRef, select: string): Promise<number> {
    const [[count]] = await this.query(`CREATE TABLE ${this.dialect.table(table)} AS ${select}`);
    return Number(count);
  }

  async createWorkTableAs(_beside: SchemaRef, select: string): Promise<Relation> {
    const name = workTableName();
    await this.query(`CREATE TEMPORARY TABLE ${name} AS ${select}`);
    return { catalog: 'temp', schema: 'main', name, isView: false };
  }

  async append(table: TableRef, source: TableRef): Promise<void> {
    await this.query(`INSERT INTO ${this.dialect.table(table)} SELECT * FROM ${this.dialect.table(source)}`);
  }

  async createView(view: TableRef, select: string): Promise<void> {
    await this.query(`CREATE VIEW ${this.dialect.table(view)} AS ${select}`);
  }

  insert(table: TableRef, _columns: readonly Column[], rows: Iterable<readonly Cell[]>): Promise<void> {
    return this.attempt(async () => {
      const appender = await this.connection.createAppender(table.name, table.schema, table.catalog);
      this.writes++;
      try {
        let chunks = 0;
        const writer = new ChunkWriter(appender);
        for (const row of rows) {
          if (!writer.add(row) || ++chunks % CHUNKS_BETWEEN_PAUSES > 0) continue;
          await new Promise(setImmediate);
          this.cancellation.check();
        }
        writer.flush();
        appender.flushSync();
      } finally {
        appender.closeSync();
      }
    });
  }

  async drop(relation: Relation): Promise<void> {
    await this.query(`DROP ${relation.isView ? 'VIEW' : 'TABLE'} ${this.dialect.table(relation)}`);
  }

  inTransaction(): Promise<boolean> {
    return this.attempt(() => isInTransaction(this.connection));
  }

  async atomically<Result>(work: () => Promise<Result>): Promise<Result> {
    if (await this.inTransaction()) return this.joined(work);
    try {
      await this.query('BEGIN');
      this.lookUps = new Map();
      const result = await work();
      this.cancellation.check();
      await this.cancellation.shielded(() => this.query('COMMIT'));
      return result;
    } catch (error) {
      // A failed BEGIN or COMMIT leaves nothing to roll back.
      await this.cancellation.shielded(() => this.query('ROLLBACK')).catch(() => {});
      throw error;
    } finally {
      this.lookUps = undefined;
    }
  }

  cancellable<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.cancellation.during(signal, work);
  }

  async close(): Promise<void> {
    this.release();
  }

  /** DuckDB has no savepoints: a call that fails after a write must abort the transaction, or half of it could commit. */
  private async joined<Result>(work: () => Promise<Result>): Promise<Result> {
    const writesBefore = this.writes;
    try {
      return await work();
    } catch (error) {
      const abort = (): Promise<unknown> => this.query("SELECT error('A call failed after it began to write.')");
      if (this.writes > writesBefore) await this.cancellation.shielded(abort).catch(() => {});
      throw error;
    }
  }

  private async lookUp(sql: string): Promise<Value[][]> {
    const rows = this.lookUps?.get(sql) ?? (await this.query(sql));
    this.lookUps?.set(sql, rows);
    return rows;
  }

  private async rowsOf(result: DuckDBResult): Promise<Value[][]> {
    const rows: Value[][] = [];
    for await (const chunk of result) {
      // Any other statement may have been committed by now.
      if (result.statementType === StatementType.SELECT) this.cancellation.check();
      for (const row of chunk.getRows()) rows.push(row.map(fromDuckDb));
    }
    return rows;
  }

  private async attempt<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      this.cancellation.check();
      return await work();
    } catch (error) {
      throw translateError(error);
    }
  }
}

/** A stream whose query fails just ends, and only this shows it. */
const isBroken = (result: DuckDBResult): boolean => result.returnType === ResultReturnType.INVALID;

function brokenStream(): EspalierError {
  return new EspalierError(
    'ENGINE_ERROR',
    'DuckDB failed part way through the rows. Select them all to see its reason.',
  );
}

function commandOf(sql: string, result: DuckDBResult): string {
  const [first] = tokenize(sql);
  const startsWithVerb = first?.kind === 'word' && !/^(with|from|values)$/i.test(first.text);
  return startsWithVerb ? first.text.toUpperCase() : StatementType[result.statementType];
}

const statementChecks = (engine: Engine): StatementChecks => ({
  /** The function serialises only queries, but it parses any statement first. */
  async syntaxError(sql) {
    const [[json]] = await engine.query(`SELECT json_serialize_sql(${engine.dialect.text(sql)}, skip_default := true)`);
    const { error_type: kind, error_message: message } = JSON.parse(String(json));
    return kind === 'parser' ? message : undefined;
  },
  /** An error of the binder leaves a transaction open. */
  canPlan: async (sql) => !(await refusalOf(engine.execute(`EXPLAIN ${sql}`))),
});

/** Trying BEGIN would abort an open transaction. Outside one, each statement has a transaction id of its own. */
export async function isInTransaction(connection: DuckDBConnection): Promise<boolean> {
  const transactionId = async (): Promise<DuckDBValue> =>
    (await connection.runAndReadAll('SELECT txid_current()')).getRows()[0][0];
  const first = await transactionId();
  return first === (await transactionId());
}
