import { parseAddress } from '../../../dist/src/engines/clickhouse/address.js';
import { encodeBlock } from '../../../dist/src/engines/clickhouse/blocks.js';
import { describe } from '../../../dist/src/engines/clickhouse/catalog.js';
import { HttpConnection } from '../../../dist/src/engines/clickhouse/connection.js';
import { identifier, qualified, text } from '../../../dist/src/engines/clickhouse/literals.js';
import { STAMP } from '../../../dist/src/engines/clickhouse/scratch.js';
import { storedType } from '../../../dist/src/engines/clickhouse/types.js';
import { CLUSTER } from '../servers/clickhouse-cluster.js';

/** Reads and writes a test's tables on the servers, without the engine's scratch names and publishing. */
export class Tables {
  schemas = new Set();
  /** Which shard a row goes to. A test may replace it. */
  shardOf = (_row, index) => index % 2;
  #written = 0;

  constructor(addresses, modern) {
    this.nodes = addresses.map((address) => new HttpConnection(parseAddress(`clickhouse://${address}`)));
    this.modern = modern;
  }

  everywhere(sql) {
    return Promise.all(this.nodes.map((node) => node.query(sql)));
  }

  createSchema(schema) {
    this.schemas.add(schema);
    return this.everywhere(`CREATE DATABASE IF NOT EXISTS ${identifier(schema)}`);
  }

  async dropSchema(schema) {
    this.schemas.delete(schema);
    const sql = `DROP DATABASE IF EXISTS ${identifier(schema)}${this.modern ? ' SYNC' : ''}`;
    // A test may have stopped a shard.
    await Promise.allSettled(this.nodes.map((node) => node.query(sql)));
  }

  async dropAll() {
    for (const schema of this.schemas) await this.dropSchema(schema);
  }

  /** The tables that a user would see, each with a `version` that changes when it is written anew. */
  async list() {
    const rows = await this.nodes[0].query(`
      SELECT database, name, engine, create_table_query FROM system.tables
      WHERE database IN (${[...this.schemas].map(text)}) AND NOT startsWith(name, '_espalier_')`);
    return rows.map(([schema, name, engine, version]) => ({ schema, name, engine, version }));
  }

  async read(table) {
    const [first] = this.nodes;
    return {
      columns: await describe(first, qualified(table)),
      rows: await first.query(`SELECT * FROM ${qualified(table)}`),
    };
  }

  drop(table) {
    return this.nodes[0].query(`DROP TABLE IF EXISTS ${qualified(table)}`);
  }

  /** Replaces a table with one whose `engine` is MergeTree, Distributed (where there is a cluster) or View. */
  async write(table, { columns, rows }, engine) {
    const [first] = this.nodes;
    const hidden = { ...table, name: `_espalier_test${this.#written++}` };
    if (engine === 'View') await this.write(hidden, { columns, rows }, 'Distributed');
    await this.drop(table);
    if (engine === 'View') return first.query(`CREATE VIEW ${qualified(table)} AS SELECT * FROM ${qualified(hidden)}`);

    const definitions = columns.map(
      ({ name, type }) => `${identifier(name)} Nullable(${storedType(type, this.modern)})`,
    );
    const create = (node, made, storage) =>
      node.query(
        `CREATE TABLE ${qualified(made)} (${definitions} COMMENT '${STAMP} ${hidden.name}') ENGINE = ${storage}`,
      );
    const fill = async (node, made, own) => {
      await create(node, made, 'MergeTree ORDER BY tuple()');
      if (own.length > 0)
        await node.upload(`INSERT INTO ${qualified(made)} FORMAT Native`, encodeBlock(columns, own, this.modern));
    };
    if (engine !== 'Distributed' || this.nodes.length === 1) return fill(first, table, rows);
    await Promise.all(
      this.nodes.map((node, shard) =>
        fill(
          node,
          hidden,
          rows.filter((row, index) => this.shardOf(row, index) === shard),
        ),
      ),
    );
    return create(first, table, `Distributed(${CLUSTER}, ${text(table.schema)}, ${hidden.name}, rand())`);
  }
}
