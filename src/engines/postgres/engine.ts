import { EspalierError } from '../../base/errors.js';
import { isWord, tokenize } from '../../sql/tokens.js';
import type { Coordination } from '../coordination.js';
import { columnDefinitions, withTypedPlaceholders, workTableName } from '../dialect.js';
import type { Catalog, ColumnSink, Engine, JobSupport, RightsChange, StatementChecks, Successor } from '../engine.js';
import { refusalOf } from '../failures.js';
import type { Inspection } from '../inspection.js';
import type { EngineStatistics } from '../statistics/index.js';
import type {
  BoundValue,
  Cell,
  Column,
  Outcome,
  Relation,
  ResultSet,
  RowsListener,
  SchemaRef,
  TableRef,
  Value,
} from '../types.js';
import type { UpdatableTable } from '../work-table.js';
import { respectRowSecurity } from './access.js';
import { classOf, PostgresCatalog, TEMPORARY } from './catalog.js';
import { diagnose } from './diagnosis.js';
import { postgresDialect, requireNoNul } from './dialect.js';
import { postgresJobs } from './jobs.js';
import type { Link, TextResult } from './link.js';
import { postgresRoutines } from './native-routines.js';
import { replaceRelation } from './replace.js';
import { identifyRows } from './replication.js';
import { BinaryRowReader } from './scan.js';
import { describeQuery, streamRows } from './stream.js';
import { type ServerSettings, transactionCommands } from './transaction.js';
import { type ServerType, TypeDirectory } from './types.js';
import { holdPostgresQuery } from './user-query.js';
import { copyLine, fromPostgres } from './values.js';
import { postgresUpdatableTable } from './work-table.js';

const COPY_CHUNK_LENGTH = 1 << 18;
const DROP_WORDS: Readonly<Record<string, string>> = { v: 'VIEW', m: 'MATERIALIZED VIEW', f: 'FOREIGN TABLE' };
const LOCK_MODES = { writers: 'SHARE UPDATE EXCLUSIVE', everyone: 'ACCESS EXCLUSIVE' };

export class PostgresEngine implements Engine {
  readonly capabilities = { transactions: true, updates: true, stableVariance: true, savepoints: true };
  readonly checks = statementChecks(this);
  readonly dialect = postgresDialect;
  readonly nativeRoutines = postgresRoutines(this);
  private readonly types = new TypeDirectory((sql) => this.query(sql));
  readonly catalog: Catalog = new PostgresCatalog((sql) => this.query(sql), this.types);
  /** The statement of ours that failed last, kept until the rollback lets us find out why. */
  private failure: { readonly sql: string; readonly error: unknown } | undefined;

  constructor(
    private readonly link: Link,
    readonly close: () => Promise<void>,
    /** More for our transactions to set. */
    private readonly settings: ServerSettings = {},
  ) {}

  jobs(): JobSupport {
    return postgresJobs(this);
  }

  async inspection(): Promise<Inspection> {
    return (await import('./inspection.js')).postgresInspection(this);
  }

  async coordination(): Promise<Coordination> {
    return (await import('./coordination/index.js')).postgresCoordination(this);
  }

  async statistics(): Promise<EngineStatistics> {
    return (await import('./statistics/index.js')).postgresStatistics(this);
  }

  async execute(
    sql: string,
    parameters: readonly BoundValue[] = [],
    onNotice?: (text: string) => void,
  ): Promise<Outcome> {
    const { text, values } = statementOf(sql, parameters);
    const result = await this.link.run(text, values, onNotice);
    const command = result.command ?? '';
    const hasRows = result.fields.length > 0;
    // The statement may have been committed, so it is too late to cancel.
    const resultSets = hasRows ? [await this.link.cancellation.shielded(() => this.resultSetOf(result))] : [];
    if (result.rowCount === null || (hasRows && /^(SELECT|FETCH)$/.test(command))) return { command, resultSets };
    // The server reports CREATE TABLE AS as a SELECT.
    return { command: command === 'SELECT' ? 'CREATE' : command, resultSets, rowCount: result.rowCount };
  }

  async stream(
    sql: string,
    parameters: readonly BoundValue[],
    onRows: RowsListener,
    onNotice?: (text: string) => void,
  ): Promise<void> {
    const statement = statementOf(sql, parameters);
    // Types may have to be looked up, which cannot be done while rows arrive.
    const convert = await this.converterFor(await describeQuery(this.link, statement.text));
    await streamRows(this.link, statement, (rows) => onRows(convert(rows)), onNotice);
  }

  async query(sql: string): Promise<Value[][]> {
    return (await this.resultSetOf(await this.ours(sql, this.link.run(sql)))).rows;
  }

  async scan(sql: string, sinks: readonly ColumnSink[], onRows: (rowsRead: number) => void): Promise<number> {
    const reader = new BinaryRowReader(sinks, onRows);
    const copying = this.link.copyOut(`COPY (${sql}) TO STDOUT (FORMAT binary)`, (row) => reader.read(row));
    await this.ours(sql, copying);
    return reader.rows;
  }

  async createTable(table: TableRef, columns: readonly Column[]): Promise<void> {
    await this.query(`CREATE TABLE ${this.dialect.table(table)} ${columnDefinitions(this.dialect, columns)}`);
  }

  async createWorkTable(_beside: SchemaRef, columns: readonly Column[]): Promise<Relation> {
    const name = workTableName();
    await this.query(`CREATE TEMPORARY TABLE ${name} ${columnDefinitions(this.dialect, columns)}`);
    return { schema: TEMPORARY, name, isView: false };
  }

  holdQuery(query: string): Promise<Relation> {
    return holdPostgresQuery(this.link, query);
  }

  createUpdatableTable(beside: SchemaRef, columns: readonly Column[]): Promise<UpdatableTable> {
    return postgresUpdatableTable(this, beside, columns);
  }

  async createTableAs(table: TableRef, select: string): Promise<number> {
    const sql = `CREATE TABLE ${this.dialect.table(table)} AS ${select}`;
    return (await this.ours(sql, this.link.run(sql))).rowCount ?? 0;
  }

  async createWorkTableAs(_beside: SchemaRef, select: string): Promise<Relation> {
    const name = workTableName();
    await this.query(`CREATE TEMPORARY TABLE ${name} AS ${select}`);
    return { schema: TEMPORARY, name, isView: false };
  }

  async append(table: TableRef, source: TableRef): Promise<void> {
    await this.query(`INSERT INTO ${this.dialect.table(table)} SELECT * FROM ${this.dialect.table(source)}`);
  }

  async createView(view: TableRef, select: string): Promise<void> {
    const name = this.dialect.table(view);
    await this.query(`CREATE VIEW ${name} AS ${select}`);
    await respectRowSecurity(this, name);
  }

  insert(table: TableRef, columns: readonly Column[], rows: Iterable<readonly Cell[]>): Promise<void> {
    const names = columns.map(({ name }) => this.dialect.identifier(name));
    const sql = `COPY ${this.dialect.table(table)} (${names.join(', ')}) FROM STDIN`;
    return this.ours(sql, this.link.copyIn(sql, this.chunksOf(rows)));
  }

  async drop(relation: Relation): Promise<void> {
    const [[kind] = []] = await this.query(`SELECT relkind FROM ${classOf(relation)}`);
    await this.query(`DROP ${DROP_WORDS[String(kind)] ?? 'TABLE'} ${this.dialect.table(relation)}`);
  }

  replace<Result>(old: Relation, successor: Successor<Result>): Promise<Result> {
    return replaceRelation(this, old, successor);
  }

  async lock(table: TableRef, against: keyof typeof LOCK_MODES): Promise<void> {
    await this.query(`LOCK TABLE ${this.dialect.table(table)} IN ${LOCK_MODES[against]} MODE`);
  }

  async changeRights(change: RightsChange): Promise<string[]> {
    return (await import('./rights.js')).changeRights(this, change);
  }

  allowRowChanges(table: TableRef): Promise<void> {
    return identifyRows(this, table);
  }

  inTransaction(): Promise<boolean> {
    return this.link.inTransaction();
  }

  async atomically<Result>(work: () => Promise<Result>): Promise<Result> {
    const { link } = this;
    const { cancellation } = link;
    const { begin, commit, rollback } = await transactionCommands(link, this.settings);
    await cancellation.shielded(() => link.run(begin));
    try {
      const result = await work();
      cancellation.check();
      await cancellation.shielded(() => link.run(commit));
      return result;
    } catch (error) {
      // On a connection that is lost, the server rolls back by itself.
      throw await cancellation.shielded(() => link.run(rollback).then(() => this.explained(error))).catch(() => error);
    }
  }

  cancellable<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.link.cancellation.during(signal, work);
  }

  private async ours<Result>(sql: string, running: Promise<Result>): Promise<Result> {
    try {
      return await running;
    } catch (error) {
      this.failure = { sql, error };
      throw error;
    }
  }

  private async explained(error: unknown): Promise<unknown> {
    const { failure } = this;
    this.failure = undefined;
    if (!(error instanceof EspalierError && failure?.error instanceof EspalierError)) return error;
    // `within` makes a new error, but keeps the cause.
    return error.cause === failure.error.cause ? diagnose((sql) => this.query(sql), failure.sql, error) : error;
  }

  private async resultSetOf({ fields, rows }: TextResult): Promise<ResultSet> {
    return (await this.converterFor(fields))(rows);
  }

  private async converterFor(fields: TextResult['fields']): Promise<(rows: TextResult['rows']) => ResultSet> {
    const types: ServerType[] = [];
    for (const field of fields) types.push(await this.types.typeOf(field.dataTypeID, field.dataTypeModifier));
    return (rows) => ({
      columns: fields.map(({ name }, index) => ({ name, type: { kind: types[index].kind, name: types[index].name } })),
      rows: rows.map((row) => row.map((text, index) => fromPostgres(text, types[index]))),
    });
  }

  private async *chunksOf(rows: Iterable<readonly Cell[]>): AsyncGenerator<string> {
    let chunk = '';
    for (const row of rows) {
      chunk += copyLine(row);
      if (chunk.length < COPY_CHUNK_LENGTH) continue;
      yield chunk;
      chunk = '';
      await new Promise(setImmediate);
      this.link.cancellation.check();
    }
    if (chunk) yield chunk;
  }
}

/** Values travel as text and are cast by the server, so that none passes through a JavaScript number or Date. */
function statementOf(sql: string, parameters: readonly BoundValue[]): { text: string; values: (string | null)[] } {
  refuseClientCopy(requireNoNul(sql));
  const values = parameters.map(({ value }) => (value === null ? null : String(value)));
  return { text: values.length > 0 ? withTypedPlaceholders(postgresDialect, sql, parameters) : sql, values };
}

/** The driver would drop the rows of COPY TO STDOUT without a word. */
function refuseClientCopy(sql: string): void {
  const [first] = tokenize(sql);
  if (!isWord(first, 'COPY')) return;
  if (![...tokenize(sql)].some((token) => isWord(token, 'STDIN') || isWord(token, 'STDOUT'))) return;
  throw new EspalierError(
    'NOT_SUPPORTED',
    'COPY cannot use STDIN or STDOUT here. Read a file with espalier load, or write one with a SELECT and --format csv.',
  );
}

/** The statements that PL/pgSQL reads by a grammar of its own. */
const READ_DIFFERENTLY = /^(EXECUTE|FETCH|MOVE|CLOSE|DECLARE|BEGIN|COMMIT|ROLLBACK|END)\b/i;

function statementChecks(engine: Engine): StatementChecks {
  const attempt = (sql: string) => refusalOf(engine.atomically(() => engine.execute(sql)));
  return {
    /** PL/pgSQL parses the statements of a block before it runs the first. */
    async syntaxError(sql) {
      if (READ_DIFFERENTLY.test(sql)) return undefined;
      const refusal = await attempt(`DO ${engine.dialect.text(`BEGIN RETURN; ${sql}\n; END`)}`);
      return refusal?.sqlstate === '42601' ? refusal.message.split('\n')[0] : undefined;
    },
    canPlan: async (sql) => !(await attempt(`EXPLAIN ${sql}`)),
  };
}
