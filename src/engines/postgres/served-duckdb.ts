// A DuckDB database behind `espalier serve`: PostgreSQL's protocol, and DuckDB's SQL.

import { EspalierError } from '../../base/errors.js';
import type { Coordination } from '../coordination.js';
import { columnDefinitions, withTypedPlaceholders, workTableName } from '../dialect.js';
import { DuckDbCatalog } from '../duckdb/catalog.js';
import { duckDbDialect } from '../duckdb/dialect.js';
import { duckDbJobs } from '../duckdb/jobs.js';
import { holdDuckDbQuery } from '../duckdb/user-query.js';
import { duckDbUpdatableTable } from '../duckdb/work-table.js';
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
import type { Link } from './link.js';
import { BinaryRowReader } from './scan.js';
import { servedResultSet } from './served-results.js';
import { describeQuery, streamRows } from './stream.js';
import { copyLine } from './values.js';

const ROWS_PER_MESSAGE = 100;
const WRITING = /^(INSERT|UPDATE|DELETE|MERGE|CREATE|DROP|ALTER)$/;
const SAVEPOINT = 'espalier_check';

export class ServedDuckDbEngine implements Engine {
  readonly capabilities = { transactions: true, updates: true, stableVariance: true, runsRoutines: true } as const;
  readonly dialect = duckDbDialect;
  readonly catalog: Catalog = new DuckDbCatalog((sql) => this.query(sql));
  readonly checks: StatementChecks = {
    syntaxError: async (sql) => {
      const verdict = `json_serialize_sql(${this.dialect.text(sql)})`;
      const [[message] = []] = await this.query(
        `SELECT v ->> 'error_message' FROM (SELECT ${verdict} AS v) WHERE (v ->> 'error_type') = 'parser'`,
      );
      return message === undefined ? undefined : String(message);
    },
    canPlan: async (sql) => {
      // The server fails a transaction at any error, but can return to a savepoint while nothing is written.
      const isGuarded = await this.inTransaction();
      if (isGuarded) await this.query(`SAVEPOINT ${SAVEPOINT}`);
      const refusal = await refusalOf(this.query(`EXPLAIN ${sql}`));
      if (isGuarded) await this.query(`ROLLBACK TO ${SAVEPOINT}; RELEASE ${SAVEPOINT}`);
      return !refusal;
    },
  };
  /** How many statements may have changed something. */
  private writes = 0;

  constructor(
    private readonly link: Link,
    readonly close: () => Promise<void>,
  ) {}

  /** The server runs the jobs, and would take a run in another process for one whose runner had died. */
  jobs(): JobSupport {
    const advice = 'espalier serve runs its jobs itself. To run one now, call DBMS_JOB.RUN from a client such as psql.';
    return {
      ...duckDbJobs(this),
      holding: () => Promise.reject(new EspalierError('NOT_SUPPORTED', advice)),
      isHeldElsewhere: async () => true,
    };
  }

  async inspection(): Promise<Inspection> {
    return (await import('../duckdb/inspection.js')).duckDbInspection;
  }

  async coordination(): Promise<Coordination> {
    throw new EspalierError('NOT_SUPPORTED', 'espalier serve keeps the locks, pipes and alerts of its clients itself.');
  }

  async statistics(): Promise<EngineStatistics> {
    return (await import('../duckdb/statistics/index.js')).duckDbStatistics(this);
  }

  async execute(
    sql: string,
    parameters: readonly BoundValue[] = [],
    onNotice?: (text: string) => void,
  ): Promise<Outcome> {
    if (/^COPY\b.*\b(FROM\s+STDIN|TO\s+STDOUT)\b/is.test(sql)) {
      throw new EspalierError('NOT_SUPPORTED', 'COPY cannot use STDIN or STDOUT here. Use espalier load, or a SELECT.');
    }
    const { text, values } = this.statementOf(sql, parameters);
    const result = await this.link.run(text, values, onNotice);
    const { command, rowCount, fields } = result;
    if (WRITING.test(command)) this.writes++;
    if (fields.length > 0) return { command, resultSets: [servedResultSet(result)] };
    return { command, resultSets: [], rowCount: rowCount ?? undefined };
  }

  async stream(sql: string, parameters: readonly BoundValue[], onRows: RowsListener): Promise<void> {
    const statement = this.statementOf(sql, parameters);
    const fields = await describeQuery(this.link, statement.text);
    await streamRows(this.link, statement, (rows) => onRows(servedResultSet({ fields, rows })));
  }

  async query(sql: string): Promise<Value[][]> {
    const result = await this.link.run(sql);
    if (WRITING.test(result.command)) this.writes++;
    return servedResultSet(result).rows;
  }

  async scan(sql: string, sinks: readonly ColumnSink[], onRows: (rowsRead: number) => void): Promise<number> {
    const reader = new BinaryRowReader(sinks, onRows);
    await this.link.copyOut(`COPY (${sql}\n) TO STDOUT (FORMAT binary)`, (row) => reader.read(row));
    return reader.rows;
  }

  createTable(table: TableRef, columns: readonly Column[]): Promise<void> {
    return this.create('TABLE', table, columnDefinitions(this.dialect, columns));
  }

  async createWorkTable(_beside: SchemaRef, columns: readonly Column[]): Promise<Relation> {
    const table = { catalog: 'temp', schema: 'main', name: workTableName(), isView: false };
    await this.create('TEMPORARY TABLE', table, columnDefinitions(this.dialect, columns));
    return table;
  }

  async createWorkTableAs(_beside: SchemaRef, select: string): Promise<Relation> {
    const table = { catalog: 'temp', schema: 'main', name: workTableName(), isView: false };
    await this.create('TEMPORARY TABLE', table, `AS ${select}`);
    return table;
  }

  holdQuery(query: string): Promise<Relation> {
    return holdDuckDbQuery(this, query);
  }

  createUpdatableTable(beside: SchemaRef, columns: readonly Column[]): Promise<UpdatableTable> {
    return duckDbUpdatableTable(this, beside, columns);
  }

  async append(table: TableRef, source: TableRef): Promise<void> {
    await this.query(`INSERT INTO ${this.dialect.table(table)} SELECT * FROM ${this.dialect.table(source)}`);
  }

  async createTableAs(table: TableRef, select: string): Promise<number> {
    await this.create('TABLE', table, `AS ${select}`);
    return Number((await this.query(`SELECT count(*) FROM ${this.dialect.table(table)}`))[0][0]);
  }

  createView(view: TableRef, select: string): Promise<void> {
    return this.create('VIEW', view, `AS ${select}`);
  }

  insert(table: TableRef, _columns: readonly Column[], rows: Iterable<readonly Cell[]>): Promise<void> {
    this.writes++;
    return this.link.copyIn(`COPY ${this.dialect.table(table)} FROM STDIN`, this.messagesOf(rows));
  }

  async drop(relation: Relation): Promise<void> {
    await this.query(['DROP', relation.isView ? 'VIEW' : 'TABLE', this.dialect.table(relation)].join(' '));
  }

  inTransaction(): Promise<boolean> {
    return this.link.inTransaction();
  }

  async atomically<Result>(work: () => Promise<Result>): Promise<Result> {
    const { link, writes } = this;
    const send = (sql: string): Promise<unknown> => link.cancellation.shielded(() => link.run(sql));
    const isOurs = !(await this.inTransaction());
    if (isOurs) await send('BEGIN');
    try {
      const result = await work();
      link.cancellation.check();
      if (isOurs) await send('COMMIT');
      return result;
    } catch (error) {
      // Half of a call cannot be undone alone, so the caller's transaction must fail with it.
      const undo = isOurs ? 'ROLLBACK' : "SELECT error('A call failed after it began to write.')";
      if (isOurs || this.writes > writes) await send(undo).catch(() => {});
      throw error;
    }
  }

  cancellable<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.link.cancellation.during(signal, work);
  }

  private statementOf(sql: string, parameters: readonly BoundValue[]): { text: string; values: (string | null)[] } {
    return {
      text: parameters.length > 0 ? withTypedPlaceholders(this.dialect, sql, parameters) : sql,
      values: parameters.map(({ value }) => (value === null ? null : String(value))),
    };
  }

  private async create(kind: string, table: TableRef, definition: string): Promise<void> {
    await this.query(`CREATE ${kind} ${this.dialect.table(table)} ${definition}`);
  }

  private async *messagesOf(rows: Iterable<readonly Cell[]>): AsyncGenerator<string> {
    const lines: string[] = [];
    for (const row of rows) {
      if (lines.push(copyLine(row)) < ROWS_PER_MESSAGE) continue;
      yield lines.splice(0).join('');
      this.link.cancellation.check();
    }
    if (lines.length > 0) yield lines.join('');
  }
}
