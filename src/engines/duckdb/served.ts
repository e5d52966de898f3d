import {
  type DuckDBConnection,
  type DuckDBPreparedStatement,
  DuckDBTypeId,
  ResultReturnType,
  StatementType,
} from '@duckdb/node-api';
import { EspalierError } from '../../base/errors.js';
import { Cancellation } from '../cancellation.js';
import type { EngineOptions } from '../engine.js';
import { type BoundValue, type Column, type DataType, type Outcome, VARCHAR } from '../types.js';
import { runBound, withCasts } from './binding.js';
import { configure, confinementFor } from './confinement.js';
import { duckDbDialect } from './dialect.js';
import { isInTransaction } from './engine.js';
import { translateError } from './errors.js';
import type { Guard } from './guard.js';
import { openInstance } from './open.js';
import { type RowCursor, StreamedRows } from './streamed-rows.js';
import { dataTypeOf, resultColumns } from './types.js';

/** A database that stays open while clients come and go. */
export interface ServedDatabase {
  connect(): Promise<ServedConnection>;
  close(): void;
}

export interface LazyOutcome extends Omit<Outcome, 'resultSets'> {
  readonly rows?: RowCursor;
}

type SessionSetting = 'TimeZone' | 'search_path';

export interface StatementSignature {
  readonly parameterTypes: readonly DataType[];
  /** Empty for a statement that gives no rows. */
  readonly columns: readonly Column[];
}

export async function serveDuckDb(file: string, { threads, allowFiles }: EngineOptions): Promise<ServedDatabase> {
  const confinement = confinementFor(allowFiles);
  const instance = await openInstance(file);
  const first = await instance.connect();
  const guard = await configure(first, threads, confinement).finally(() => first.closeSync());
  return {
    connect: async () => new ServedConnection(await instance.connect(), guard),
    close: () => instance.closeSync(),
  };
}

/** What a server needs of a connection beyond `Engine`. Nothing else may be running on it. */
export class ServedConnection {
  private readonly cancellation = new Cancellation(() => this.native.interrupt());
  private latest: StreamedRows | undefined;

  constructor(
    readonly native: DuckDBConnection,
    private readonly guard: Guard,
  ) {}

  /** With `streamed`, a query's rows are computed as they are read. Otherwise they are all computed first. */
  async query(
    sql: string,
    parameters: readonly BoundValue[],
    { signal, streamed = false }: { signal?: AbortSignal; streamed?: boolean } = {},
  ): Promise<LazyOutcome> {
    const { native } = this;
    const result = await this.attempt(sql, signal, () =>
      runBound(native, sql, parameters, streamed ? 'stream' : 'run'),
    );
    const command = StatementType[result.statementType];
    if (result.returnType !== ResultReturnType.QUERY_RESULT) return { command, rowCount: result.rowsChanged };
    const rows = new StreamedRows(result, {
      step: (stepSignal, work) => this.step(stepSignal, work),
      diagnose: () => this.diagnose(sql, parameters),
    });
    if (result.isStreaming) this.latest = rows;
    return { command, rows };
  }

  /** Call before `native` is used. DuckDB has one stream at a time, so the rest of an open one moves into memory. */
  async makeRoom(signal?: AbortSignal): Promise<void> {
    const { latest } = this;
    this.latest = undefined;
    await latest?.finish(signal);
  }

  /** Gives up the open stream, if there is one, so that it keeps neither its memory nor its snapshot. */
  async dropStream(): Promise<void> {
    const { latest } = this;
    this.latest = undefined;
    if (!latest?.isRunning) return;
    latest.close();
    // Any statement ends it.
    await this.native.run('SELECT 1').catch(() => {});
  }

  /** Infers the types that are not given. A parameter that could have any type is text. */
  describe(sql: string, given: readonly (DataType | undefined)[], signal?: AbortSignal): Promise<StatementSignature> {
    return this.attempt(sql, signal, async () => {
      const types = [...given];
      const inferred = await this.prepared(sql, types, (statement, used) => {
        for (const [at, index] of used.entries()) {
          const isKnown = statement.parameterTypeId(at + 1) !== DuckDBTypeId.INVALID;
          types[index] ??= isKnown ? dataTypeOf(String(statement.parameterType(at + 1))) : VARCHAR;
        }
        return statement.columnTypeId(0) === DuckDBTypeId.INVALID ? undefined : columnsGiven(statement);
      });
      const columns = inferred ?? (await this.prepared(sql, types, columnsGiven));
      return { parameterTypes: types.map((type) => type ?? VARCHAR), columns };
    });
  }

  parses(sql: string): Promise<boolean> {
    return this.attempt(sql, undefined, () => this.native.extractStatements(sql).then(Boolean, () => false));
  }

  async inTransaction(): Promise<boolean> {
    await this.makeRoom();
    return this.step(undefined, () => isInTransaction(this.native));
  }

  async setting(name: SessionSetting): Promise<string> {
    await this.makeRoom();
    const result = await this.native.runAndReadAll(`SELECT current_setting('${name}')`);
    return String(result.getRows()[0][0]);
  }

  async set(name: SessionSetting, value: string): Promise<void> {
    await this.query(`SET SESSION ${name} = ${duckDbDialect.text(value)}`, []);
  }

  /** Forgets a statement of SQL's own PREPARE. */
  async deallocate(name: string): Promise<void> {
    await this.query(`DEALLOCATE ${duckDbDialect.identifier(name)}`, []);
  }

  close(): void {
    this.native.closeSync();
  }

  private async prepared<Result>(
    sql: string,
    types: readonly (DataType | undefined)[],
    read: (statement: DuckDBPreparedStatement, used: readonly number[]) => Result,
  ): Promise<Result> {
    const { typed, used } = withCasts(
      sql,
      types.map((type) => ({ value: null, type })),
    );
    const statement = await this.native.prepare(typed);
    try {
      return read(statement, used);
    } finally {
      statement.destroySync();
    }
  }

  private async attempt<Result>(
    sql: string,
    signal: AbortSignal | undefined,
    work: () => Promise<Result>,
  ): Promise<Result> {
    this.guard(sql);
    await this.makeRoom(signal);
    return this.step(signal, work);
  }

  private step<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.cancellation.during(signal, async () => {
      try {
        this.cancellation.check();
        return await work();
      } catch (error) {
        throw translateError(error);
      }
    });
  }

  /** The driver drops the error that ends a stream, so the query is run again, with its rows thrown away. */
  private async diagnose(sql: string, parameters: readonly BoundValue[]): Promise<EspalierError> {
    const { native, cancellation } = this;
    cancellation.check();
    await native.run('ROLLBACK').catch(() => {});
    await native.run('BEGIN TRANSACTION READ ONLY');
    const error = await runBound(native, `EXPLAIN ANALYZE ${sql}`, parameters).then(() => undefined, translateError);
    await cancellation.shielded(() => native.run('ROLLBACK'));
    // Other errors come from the second run itself: it cannot write, or see what the transaction had made.
    if (error && !/^(42|25)/.test(error.sqlstate)) return error;
    const message = 'The query failed after its first rows. To see why, run it as CREATE TEMPORARY TABLE t AS ...';
    return new EspalierError('ENGINE_ERROR', message);
  }
}

/** A prepared statement that gives no rows still names one column, Count or Success. */
function columnsGiven(statement: DuckDBPreparedStatement): Column[] {
  const isQuery = statement.statementType === StatementType.SELECT || statement.columnCount > 1;
  return isQuery || !/^(Count|Success)$/.test(statement.columnName(0)) ? resultColumns(statement) : [];
}
