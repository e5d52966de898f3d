import { EspalierError } from '../../base/errors.js';
import { showIdentifier } from '../../sql/names.js';
import type { QueryShape } from '../engine.js';
import type { Cell, Column, TableRef } from '../types.js';
import { encodeBlock } from './blocks.js';
import { describe } from './catalog.js';
import type { HttpConnection } from './connection.js';
import { identifier, qualified, text } from './literals.js';
import { type Servers, STAMP } from './scratch.js';
import { shardParts, tablesIn } from './shard-parts.js';
import type { StagingArea } from './staging.js';
import { bareType, storedType } from './types.js';

const CELLS_PER_BLOCK = 1_000_000;
const UNSORTED = 'ORDER BY tuple()';
/** The engine of a table that we made and did not spread over shards, as the server lists it. */
const OUR_STORAGE = /^(Replicated|Shared)?MergeTree(\(.*\))? ORDER BY tuple\(\)/;

interface TableDefinition {
  readonly name: string;
  readonly nativeType: string;
}

/** Makes and fills the tables of one call. */
export class TableWriter {
  /** For each table that the call has spread over the cluster, what holds its rows on each shard. */
  private readonly shards = new Map<string, string>();
  /** For each table that the shards filled, the one whose rows its own lie beside. */
  private readonly origins = new Map<string, string>();

  constructor(
    private readonly servers: Servers,
    readonly staging: StagingArea,
  ) {}

  /** Rows that come from us, such as a model's, stay on the server that we are connected to, and its replicas. */
  async createTable(table: TableRef, columns: readonly Column[]): Promise<void> {
    const definitions = columns.map(({ name, type }) => ({
      name,
      nativeType: `Nullable(${storedType(type, this.servers.modern)})`,
    }));
    await this.staging.create(table, false, (scratch) => this.createLocal(scratch, definitions));
  }

  /** Rows that come from a query are spread over the cluster, if there is one. */
  async createTableAs(
    table: TableRef,
    select: string,
    {
      reader = this.servers.connection,
      isRowByRow,
    }: Partial<QueryShape> & { reader?: Pick<HttpConnection, 'query'> } = {},
  ): Promise<number> {
    const { connection, cluster, replication } = this.servers;
    const columns = (await describe(reader, `(${select})`)).map(({ name, nativeType }) => ({
      name,
      nativeType: storable(nativeType),
    }));
    const staged = await this.staging.create(table, false, async (scratch) => {
      if (!cluster) return this.createLocal(scratch, columns);
      if (await replication.isReplicated(table.schema)) {
        throw new EspalierError(
          'NOT_SUPPORTED',
          `The database ${showIdentifier(table.schema)} replicates its tables, so they cannot be spread over the cluster ${cluster.name}. Leave cluster out of the URL.`,
        );
      }
      // Shards keep their name for good, so that publishing is a step on one server. They are made after the table that names them.
      const shard = this.staging.scratch(table.schema, 'shard');
      const over = [cluster.name, shard.schema, shard.name].map(text).join(', ');
      await connection.query(this.definition(scratch, columns, `Distributed(${over}, rand())`));
      await cluster.run(`CREATE DATABASE IF NOT EXISTS ${identifier(shard.schema)}`);
      await cluster.run(this.definition(shard, columns, `MergeTree ${UNSORTED}`));
      this.shards.set(qualified(scratch), qualified(shard));
    });
    if (!(isRowByRow && (await this.insertOnShards(staged, select)))) {
      await reader.query(`INSERT INTO ${qualified(staged)} ${select}`);
    }
    return Number((await connection.query(`SELECT count() FROM ${qualified(staged)}`))[0][0]);
  }

  async createView(view: TableRef, select: string): Promise<void> {
    await this.staging.create(view, true, async (scratch) => {
      await this.servers.connection.query(`CREATE VIEW ${qualified(scratch)} AS ${select}`);
    });
  }

  async insert(table: TableRef, columns: readonly Column[], rows: Iterable<readonly Cell[]>): Promise<void> {
    const { connection, modern } = this.servers;
    const names = columns.map(({ name }) => identifier(name)).join(', ');
    const insert = `INSERT INTO ${qualified(await this.writable(table))} (${names}) FORMAT Native`;
    let block: (readonly Cell[])[] = [];
    for (const row of rows) {
      if (block.push(row) * columns.length < CELLS_PER_BLOCK) continue;
      await connection.upload(insert, encodeBlock(columns, block, modern));
      block = [];
    }
    if (block.length > 0) await connection.upload(insert, encodeBlock(columns, block, modern));
  }

  /** A table that is spread over the cluster is copied too, each shard copying its own rows. */
  async append(table: TableRef, source: TableRef): Promise<void> {
    const original = await this.staging.published(table);
    if (original?.isStamped && original.engine.startsWith('Distributed')) {
      await this.staging.drop(table);
      await this.createTableAs(table, `SELECT * FROM ${qualified(table)}`, { isRowByRow: true });
    }
    const into = await this.writable(table);
    const select = `SELECT * FROM ${qualified(this.staging.locate(source))}`;
    if (!(await this.insertOnShards(into, select)))
      await this.servers.connection.query(`INSERT INTO ${qualified(into)} ${select}`);
  }

  /** Has each shard run a row-by-row query on its own rows, and keep the result. Gives whether that can be done. */
  private async insertOnShards(table: TableRef, select: string): Promise<boolean> {
    const { connection, cluster } = this.servers;
    const shard = this.shards.get(qualified(table));
    const [origin, ...others] = new Set(tablesIn(select).map((read) => this.origins.get(read) ?? read));
    if (!cluster || !shard) return false;
    const local = await shardParts(this.servers)?.localised(select, others.length === 0);
    if (!local) return false;
    await cluster.runFor(connection, `INSERT INTO ${shard} ${local}`);
    this.origins.set(qualified(table), origin);
    return true;
  }

  /** An INSERT cannot be taken back, so rows are added to a copy of a table that the call did not make. */
  private async writable(table: TableRef): Promise<TableRef> {
    const { connection } = this.servers;
    const original = await this.staging.published(table);
    if (!original) return this.staging.locate(table);
    if (!original.isStamped || !OUR_STORAGE.test(original.engine)) {
      throw new EspalierError(
        'NOT_SUPPORTED',
        `On ClickHouse a call can add rows only to a local table that Espalier made, and ${showIdentifier(table.name)} is not one. Write a new table, and copy it with INSERT ... SELECT.`,
      );
    }
    const columns = await describe(connection, qualified(table));
    await this.staging.drop(table);
    const copy = await this.staging.create(table, false, (scratch) => this.createLocal(scratch, columns));
    await connection.query(`INSERT INTO ${qualified(copy)} SELECT * FROM ${qualified(table)}`);
    return copy;
  }

  private async createLocal(table: TableRef, columns: readonly TableDefinition[]): Promise<void> {
    const { connection, replication } = this.servers;
    const engine = await replication.tableEngine(table.schema);
    await connection.query(this.definition(table, columns, `${engine} ${UNSORTED}`));
  }

  /** The comment makes this table's definition differ from that of the one it replaces. Old servers have none on tables. */
  private definition(table: TableRef, columns: readonly TableDefinition[], engine: string): string {
    const [first, ...others] = columns.map(({ name, nativeType }) => `${identifier(name)} ${nativeType}`);
    const stamped = `${first} COMMENT ${text(`${STAMP} ${this.staging.id}`)}`;
    return `CREATE TABLE ${qualified(table)} (${[stamped, ...others].join(', ')}) ENGINE = ${engine}`;
  }
}

/** NULL alone has no type that a table takes, and LowCardinality needs settings that the account may lack. */
function storable(nativeType: string): string {
  const bare = bareType(nativeType);
  if (bare === 'Nothing') return 'Nullable(String)';
  if (!nativeType.startsWith('LowCardinality(')) return nativeType;
  return nativeType.includes('Nullable(') ? `Nullable(${bare})` : bare;
}
