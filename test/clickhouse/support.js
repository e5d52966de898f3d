import { onTestFinished } from 'vitest';
import { openEngine } from '../../dist/src/engines/registry.js';
import { engines } from '../support/engines.js';

/** The two-shard cluster, as a list that is empty where there is none, for `describeEach`. */
export const clusters = engines.filter(({ name }) => name === 'clickhouse cluster');

/** The bare engine on a test's database, closed when the test ends. */
export async function engineOn({ database }) {
  const engine = await openEngine(database.url, {});
  onTestFinished(() => engine.close());
  return engine;
}

/** The names of the scratch tables and shards of calls, for each server. */
export async function hiddenTables({ tables, name }) {
  const sql = `SELECT name FROM system.tables WHERE database = '${name}' AND match(name, '^_espalier_[0-9a-f]{8}_') ORDER BY name`;
  return (await tables.everywhere(sql)).map((rows) => rows.flat());
}
