// Which tests run where. `npm test` takes a few minutes: all on DuckDB, and a cross-section on the servers.
const only = process.env.ESPALIER_TEST_ENGINES?.split(',');

/** Set by `.ci/run`. Naming engines also runs all there is for them. */
export const isFullRun = process.env.ESPALIER_TEST_ALL === '1' || only !== undefined;

/** `ESPALIER_TEST_ENGINES=duckdb,postgres` limits a run to those kinds of engine. */
export const isWanted = (kind) => only?.includes(kind) ?? true;

/** These wait for processes to die or for a server's clock, or are slow to plan, or start a browser or a cluster of their own. */
export const FULL_RUN_ONLY = [
  'test/reliability/**',
  'test/procedures/failures.test.js',
  'test/postgres/wide.test.js',
  'test/serve/tools.test.js',
  'test/stats/autovacuum.test.js',
  'test/clickhouse/publishing.test.js',
  'test/clickhouse/replication.test.js',
  'test/clickhouse/shards.test.js',
  'test/report/browser.test.js',
  'test/exchange/pypmml.test.js',
];

const CROSS_SECTION = {
  postgres: /\/test\/(calls|exchange|load|models|trees\/(hard-cases|subsets|statistics)|kmeans\/oracle|stats\/gather)/,
  clickhouse: /\/test\/(exchange|load|trees\/subsets)/,
};

/** chdb is slow, and is there for the dialect. These add nothing to that, and run on the cluster. */
const NOT_ON_CHDB =
  /\/test\/(reliability|formats\/damage|calls\/errors|(trees|kmeans)\/(reference|hard-cases)|trees\/one-answer)/;

/** Whether a suite that several kinds of engine share runs on this one. */
export function sharesSuite({ kind, modern }, testFile) {
  if (isFullRun) return !(modern && NOT_ON_CHDB.test(testFile));
  return CROSS_SECTION[kind]?.test(testFile) ?? true;
}
