import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { connect } from 'espalier';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { PASSWORD, runSql, startCluster, urlWith } from '../../../test/support/servers/postgres-cluster.js';
import { tableF } from '../../tables/f.js';
import { quote } from '../stored-table.js';

const FLIGHTS = 1_000_000;

/** Runs `work` as the plain owner of an empty database, on a server of its own that analyses nothing by itself. */
export async function onServer(bin, work) {
  const cluster = await startCluster(bin);
  const client = new pg.Client(urlWith(cluster.url, { role: 'bench' }));
  try {
    await runSql(
      cluster.url,
      `CREATE ROLE bench LOGIN PASSWORD '${PASSWORD}'`,
      'ALTER DATABASE postgres OWNER TO bench',
      'ALTER SYSTEM SET autovacuum = off',
      'SELECT pg_reload_conf()',
    );
    await client.connect();
    const query = async (sql) => [await client.query(sql)].flat().at(-1).rows;
    const [{ version }] = await query("SELECT current_setting('server_version_num')::int / 10000 AS version");
    return await work({ client, query, version, db: await connect(client) });
  } finally {
    await client.end();
    await cluster.stop();
  }
}

export const createTables = ({ query }, name) =>
  query(readFileSync(new URL(`../../tables/${name}.sql`, import.meta.url), 'utf8'));

export async function createFlights({ client, query }, { folder }) {
  const file = join(folder, 'flights.csv');
  const source = await connect(':memory:');
  await source.query(`COPY (SELECT id, day_of_year, minute_of_day, origin, destination, distance, delay
    FROM (${tableF.select(FLIGHTS)})) TO ${quote(file)} (HEADER false)`);
  await source.close();
  await query(
    'CREATE TABLE flights (id int, day int, minute int, origin text, destination text, distance int, delay int)',
  );
  await pipeline(createReadStream(file), client.query(copyFrom('COPY flights FROM STDIN (FORMAT csv)')));
}
