import { EspalierError } from '../../base/errors.js';
import { selectFromQuery } from '../../sql/bracketed-query.js';
import type { Coordination } from '../coordination.js';
import { type Dialect, workTableName } from '../dialect.js';
import type { Catalog, ColumnSink, Engine, JobSupport, QueryShape, StatementChecks } from '../engine.js';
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
  TableColumn,
  TableRef,
  Value,
} from '../types.js';
import type { UpdatableTable } from '../work-table.js';
import { withoutShadows } from './aliases.js';
import { ClickHouseCatalog } from './catalog.js';
import { clickHouseDialect } from './dialect.js';
import { scanAnswer } from './scan.js';
import type { Servers } from './scratch.js';
import { shardParts } from './shard-parts.js';
import { StagingArea } from './staging.js';
import { bindValues, UserSession } from './user-session.js';
import { clickHouseUpdatableTable } from './work-table.js';
import { TableWriter } from './writer.js';

/** Failures that a table replaced in mid-call can cause. */
const MAY_BE_A_RACE = ['ENGINE_ERROR', 'DAMAGED_MODEL', 'MODEL_NOT_FOUND'];

export class ClickHouseEngine implements Engine {
  // There is a stable variant of var_pop, but old servers crash on it when the table is distributed.
  readonly capabilities = { transactions: false, updates: false, stableVariance: false };
  readonly checks = statementChecks(this);
  readonly dialect: Dialect;
  readonly catalog: Catalog;
  private readonly session: UserSession;
  /** Set while `atomically` runs. */
  private writer: TableWriter | undefined;

  constructor(
    private readonly servers: Servers,
    database: string,
  ) {
    this.session = new UserSession(servers.connection, database);
    this.dialect = clickHouseDialect(servers.modern, (table) => this.writer?.staging.locate(table) ?? table);
    this.catalog = new ClickHouseCatalog(servers.connection, {
      database: () => this.session.database,
      relations: (schema) => (this.writer?.staging ?? new StagingArea(servers)).relations(schema),
      table: this.dialect.table,
    });
  }

  jobs(): JobSupport {
    throw new EspalierError(
      'NOT_SUPPORTED',
      'Jobs need transactions, which ClickHouse lacks. Run espalier -f from cron instead.',
    );
  }

  async inspection(): Promise<Inspection> {
    return (await import('./inspection.js')).clickHouseInspection;
  }

  async coordination(): Promise<Coordination> {
    throw new EspalierError(
      'NOT_SUPPORTED',
      'ClickHouse has nothing that a connection can hold, so DBMS_LOCK, DBMS_PIPE and DBMS_ALERT need DuckDB or PostgreSQL. Only DBMS_LOCK.SLEEP works here.',
    );
  }

  async statistics(): Promise<EngineStatistics> {
    return (await import('./statistics/index.js')).clickHouseStatistics(this, this.servers.replication);
  }

  async execute(sql: string, parameters: readonly BoundValue[] = []): Promise<Outcome> {
    return this.session.execute(bindValues(this.dialect, sql, parameters));
  }

  async stream(sql: string, parameters: readonly BoundValue[], onRows: RowsListener): Promise<void> {
    const { resultSets } = await this.session.execute(bindValues(this.dialect, sql, parameters), onRows);
    for (const rest of resultSets) await onRows(rest);
  }

  query(sql: string): Promise<Value[][]> {
    return this.servers.connection.query(withoutShadows(sql));
  }

  scan(sql: string, sinks: readonly ColumnSink[], onRows: (rowsRead: number) => void): Promise<number> {
    return this.servers.connection.stream(withoutShadows(sql), (answer) => scanAnswer(answer, sinks, onRows));
  }

  createTable(table: TableRef, columns: readonly Column[]): Promise<void> {
    return this.writing((writer) => writer.createTable(table, columns));
  }

  /** Like every table of a call, it has a hidden name until the call is published. */
  async createWorkTable({ schema }: SchemaRef, columns: readonly Column[]): Promise<Relation> {
    const table = { schema, name: workTableName(), isView: false };
    await this.createTable(table, columns);
    return table;
  }

  /** It runs in the user's session, as it is written. The server takes one statement for each request. */
  async holdQuery(query: string): Promise<Relation> {
    const { session } = this;
    const table = { schema: session.database, name: workTableName(), isView: false };
    const asUser = { query: async (sql: string) => (await session.execute(sql)).resultSets[0]?.rows ?? [] };
    await this.writing((writer) => writer.createTableAs(table, selectFromQuery(query), { reader: asUser }));
    return table;
  }

  createUpdatableTable(beside: SchemaRef, columns: readonly Column[]): Promise<UpdatableTable> {
    return this.writing(({ staging }) =>
      clickHouseUpdatableTable(this.servers, staging, this.dialect, beside, columns),
    );
  }

  async createWorkTableAs({ schema }: SchemaRef, select: string, shape?: QueryShape): Promise<Relation> {
    const table = { schema, name: workTableName(), isView: false };
    await this.createTableAs(table, select, shape);
    return table;
  }

  createTableAs(table: TableRef, select: string, shape?: QueryShape): Promise<number> {
    return this.writing((writer) => writer.createTableAs(table, withoutShadows(select), shape));
  }

  async countDistinctOnShards(table: TableRef, column: TableColumn, key: string): Promise<number | undefined> {
    return shardParts(this.servers)?.countDistinct(this.dialect.table(table), column, key);
  }

  async queryEachShard(select: string): Promise<Value[][] | undefined> {
    const { connection, cluster } = this.servers;
    const local = await shardParts(this.servers)?.localised(withoutShadows(select));
    return local ? (await cluster?.runFor(connection, local))?.flat() : undefined;
  }

  createView(view: TableRef, select: string): Promise<void> {
    return this.writing((writer) => writer.createView(view, withoutShadows(select)));
  }

  insert(table: TableRef, columns: readonly Column[], rows: Iterable<readonly Cell[]>): Promise<void> {
    return this.writing((writer) => writer.insert(table, columns, rows));
  }

  append(table: TableRef, source: TableRef): Promise<void> {
    return this.writing((writer) => writer.append(table, source));
  }

  drop(relation: Relation): Promise<void> {
    return this.writing(({ staging }) => staging.drop(relation));
  }

  async inTransaction(): Promise<boolean> {
    return false;
  }

  atomically<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.writing(work);
  }

  cancellable<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.servers.connection.cancellation.during(signal, work);
  }

  takeNotices(): string[] {
    return this.servers.leftovers.takeNotices();
  }

  async close(): Promise<void> {
    await Promise.all([this.servers.connection.close(), this.servers.cluster?.close()]);
  }

  /** Runs `work` as part of the call in progress, or else as a call of its own. */
  private async writing<Result>(work: (writer: TableWriter) => Promise<Result>): Promise<Result> {
    if (this.writer) return work(this.writer);
    const staging = new StagingArea(this.servers);
    this.writer = new TableWriter(this.servers, staging);
    try {
      const result = await work(this.writer).catch(async (error: unknown) => {
        if (error instanceof EspalierError && MAY_BE_A_RACE.includes(error.code)) await staging.validate();
        throw error;
      });
      await staging.publish();
      return result;
    } finally {
      this.writer = undefined;
      // What cannot be cleared now is hidden, and a later call clears it.
      await this.servers.connection.cancellation.shielded(() => staging.end()).catch(() => {});
    }
  }
}

/** Only a query can be looked at without being run. */
function statementChecks(engine: Engine): StatementChecks {
  const describe = (query: string) => refusalOf(engine.execute(`DESCRIBE (${query})`));
  return {
    async syntaxError(sql) {
      const refusal = /^SELECT\b/i.test(sql) ? await describe(sql) : undefined;
      return refusal?.sqlstate === '42601' ? refusal.message.split('\n')[0] : undefined;
    },
    async canPlan(sql) {
      const start = sql.search(/\bSELECT\b/i);
      return start >= 0 && !(await describe(sql.slice(start)));
    },
  };
}
