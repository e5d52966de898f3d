import {
  type DuckDBConnection,
  type DuckDBPreparedStatement,
  type DuckDBResult,
  DuckDBTypeId,
  ResultReturnType,
  StatementType,
} from '@duckdb/node-api';
import { Cancellation } from '../cancellation.js';
import type { EngineOptions } from '../engine.js';
import { type BoundValue, type Column, type DataType, type Outcome, VARCHAR, type Value } from '../types.js';
import { runBound, withCasts } from './binding.js';
import { configure, confinementFor } from './confinement.js';
import { duckDbDialect } from './dialect.js';
import { isInTransaction } from './engine.js';
import { translateError } from './errors.js';
import type { Guard } from './guard.js';
import { openInstance } from './open.js';
import { dataTypeOf, resultColumns } from './types.js';
import { fromDuckDb } from './values.js';

/** A database that stays open while clients come and go. */
export interface ServedDatabase {
  connect(): Promise<ServedConnection>;
  close(): void;
}

/** Rows that are turned into JavaScript values a batch at a time, and outlast later statements. */
export interface RowCursor {
  readonly columns: readonly Column[];
  /** Empty at the end. */
  nextBatch(): Promise<Value[][]>;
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

  constructor(
    readonly native: DuckDBConnection,
    private readonly guard: Guard,
  ) {}

  /** The whole result is computed first, since a streamed one that fails midway just seems to end. */
  query(sql: string, parameters: readonly BoundValue[], signal?: AbortSignal): Promise<LazyOutcome> {
    return this.attempt(sql, signal, async () => {
      const result = await runBound(this.native, sql, parameters);
      const command = StatementType[result.statementType];
      if (result.returnType !== ResultReturnType.QUERY_RESULT) return { command, rowCount: result.rowsChanged };
      return { command, rows: { columns: resultColumns(result), nextBatch: () => nextBatch(result) } };
    });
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

  inTransaction(): Promise<boolean> {
    return isInTransaction(this.native).catch((error: unknown) => Promise.reject(translateError(error)));
  }

  async setting(name: SessionSetting): Promise<string> {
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

  private attempt<Result>(sql: string, signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.cancellation.during(signal, async () => {
      try {
        this.cancellation.check();
        this.guard(sql);
        return await work();
      } catch (error) {
        throw translateError(error);
      }
    });
  }
}

async function nextBatch(result: DuckDBResult): Promise<Value[][]> {
  const chunk = await result.fetchChunk();
  if (!chunk?.rowCount) return [];
  const rows = chunk.getRows().map((row) => row.map(fromDuckDb));
  chunk.reset();
  return rows;
}

/** A prepared statement that gives no rows still names one column, Count or Success. */
function columnsGiven(statement: DuckDBPreparedStatement): Column[] {
  const isQuery = statement.statementType === StatementType.SELECT || statement.columnCount > 1;
  return isQuery || !/^(Count|Success)$/.test(statement.columnName(0)) ? resultColumns(statement) : [];
}
