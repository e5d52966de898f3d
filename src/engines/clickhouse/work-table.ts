import type { Dialect } from '../dialect.js';
import type { Column, SchemaRef, TableRef } from '../types.js';
import { AlternatingTable, type UpdatableTable } from '../work-table.js';
import { withoutShadows } from './aliases.js';
import { identifier, qualified, text } from './literals.js';
import { dropScratch, listTables, type Servers } from './scratch.js';
import { shardParts } from './shard-parts.js';
import type { StagingArea } from './staging.js';
import { storedType } from './types.js';

/**
 * On a cluster the rows are spread over the shards, and each shard updates its own. A replicated database keeps
 * them whole on each replica. The tables have the call's scratch names, and are never published.
 */
export async function clickHouseUpdatableTable(
  servers: Servers,
  staging: StagingArea,
  dialect: Dialect,
  { schema }: SchemaRef,
  columns: readonly Column[],
): Promise<UpdatableTable> {
  const { connection, replication, modern } = servers;
  const cluster = (await replication.isReplicated(schema)) ? undefined : servers.cluster;
  const storage = `${await replication.tableEngine(schema)} ORDER BY tuple()`;
  const definitions = columns.map(({ name, type }) => `${name} ${storedType(type, modern)}`).join(', ');
  const create = (table: TableRef, engine: string): string =>
    `CREATE TABLE ${qualified(table)} (${definitions}) ENGINE = ${engine}`;
  const runOnParts = (sql: string): Promise<unknown> =>
    cluster ? cluster.runFor(connection, sql) : connection.query(sql);

  const wholes = [staging.scratch(schema, 'new'), staging.scratch(schema, 'new')];
  const parts = cluster ? wholes.map(() => staging.scratch(schema, 'shard')) : wholes;
  for (const [side, part] of parts.entries()) {
    if (!cluster) {
      await connection.query(create(part, storage));
      continue;
    }
    // Shards are made after the table that names them, through which a later call would find them.
    const over = [cluster.name, schema, part.name].map(text).join(', ');
    await connection.query(create(wholes[side], `Distributed(${over}, rand())`));
    await cluster.run(`CREATE DATABASE IF NOT EXISTS ${identifier(schema)}`);
    await cluster.run(create(part, storage));
  }
  return new AlternatingTable({
    dialect,
    columns,
    whole: (side) => qualified(wholes[side]),
    part: (side) => qualified(parts[side]),
    async insert(side, rows) {
      const select = withoutShadows(rows);
      const local = cluster && (await shardParts(servers)?.localised(select));
      if (local) await runOnParts(`INSERT INTO ${qualified(parts[side])} ${local}`);
      else await connection.query(`INSERT INTO ${qualified(wholes[side])} ${select}`);
    },
    runOnParts,
    async drop() {
      // New servers keep the files of a dropped table for some minutes.
      for (const part of parts) await runOnParts(`TRUNCATE TABLE ${qualified(part)}`);
      for (const table of await listTables(connection, schema)) {
        if (wholes.some(({ name }) => name === table.name)) await dropScratch(servers, table);
      }
    },
  });
}
