// Which tests run where. `npm test` is the quick run: some of every subject, mostly on DuckDB. `.ci/run` runs it all.
const only = process.env.ESPALIER_TEST_ENGINES?.split(',');

/** Set by `.ci/run`. Naming engines also runs all there is for them. */
export const isFullRun = process.env.ESPALIER_TEST_ALL === '1' || only !== undefined;

/** `ESPALIER_TEST_ENGINES=duckdb,postgres` limits a run to those kinds of engine. */
export const isWanted = (kind) => only?.includes(kind) ?? true;

/** These wait for processes to die or for a server's clock, or are slow to plan, or start a browser or a cluster of their own. */
const DEMANDING = [
  'test/reliability/**',
  'test/modules/between-processes.test.js',
  'test/procedures/{failures,state}.test.js',
  'test/postgres/wide.test.js',
  'test/serve/tools.test.js',
  'test/stats/autovacuum.test.js',
  'test/clickhouse/publishing.test.js',
  'test/clickhouse/replication.test.js',
  'test/clickhouse/{scoring-on-shards,shards}.test.js',
  'test/report/browser.test.js',
  'test/exchange/{lightgbm,pypmml}.test.js',
];

/** These take long, and quicker files on the same subject stay in the quick run. */
const SLOW = [
  'test/cli/{db2-script,exporting,load,process}.test.js',
  'test/clickhouse/installations.test.js',
  'test/docs/{analysis-pages,better-plans,stored-routines}.test.js',
  'test/ensembles/{pushdown,training}.test.js',
  'test/formats/damage.test.js',
  'test/fuzz/{import,sql}.test.js',
  'test/inputs/{monthly-round,query-rights,unusual-columns}.test.js',
  'test/importing/limits.test.js',
  'test/groups/{many-groups,same-as-alone}.test.js',
  'test/jobs/command.test.js',
  'test/judging/validation.test.js',
  'test/kmeans/one-answer.test.js',
  'test/linear/{fitting,scoring}.test.js',
  'test/load/{layout,types}.test.js',
  'test/modules/utl-ways-in.test.js',
  'test/postgres/{backup,replacing,same-as-duckdb}.test.js',
  'test/procedures/{calling,clients,install,statistics,stored-routines,upgrade}.test.js',
  'test/serve/{blocks,clients,command,concurrency}.test.js',
  'test/stats/{advice,clone,estimates,following,nightly}.test.js',
  'test/trees/{lopsided,pushdown}.test.js',
  'test/tuning/{local-copy,servers,stored-models}.test.js',
];

export const FULL_RUN_ONLY = [...DEMANDING, ...SLOW];

/** The shared suites that the quick run also gives to a server. */
const CROSS_SECTION = {
  postgres:
    /\/test\/(calls\/(calling|streaming)|exchange\/documents|load|models|trees\/(subsets|statistics)|kmeans\/reference|stats\/gather)/,
  clickhouse: /\/test\/(load|trees\/subsets)/,
};

/** chdb is slow, and is there for the dialect. These add nothing to that, and run on the cluster. */
const NOT_ON_CHDB =
  /\/test\/(reliability|groups\/many-groups|judging\/validation|linear\/hard-fits|formats\/damage|calls\/errors|(trees|kmeans)\/(reference|hard-cases)|trees\/one-answer)/;

/** Whether a suite that several kinds of engine share runs on this one. */
export function sharesSuite({ kind, modern }, testFile) {
  if (isFullRun) return !(modern && NOT_ON_CHDB.test(testFile));
  return CROSS_SECTION[kind]?.test(testFile) ?? true;
}
