import { join } from 'node:path';
import * as clickHouse from '../../test/support/servers/clickhouse-cluster.js';
import * as postgres from '../../test/support/servers/postgres-cluster.js';
import { postgresBins } from '../../test/support/servers/postgres-programs.js';
import { askChild } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { runOn } from '../support/stored-table.js';
import { atMost } from '../support/targets.js';

/** On so many rows of noise, a tree of 60 levels has a quarter of a million nodes. */
const TREE_ROWS = 1_700_000;
const CLUSTERED_ROWS = 20_000;
const [SUMMARY_ROWS, SUMMARY_COLUMNS] = [1000, 2000];
/** A row must fit a page of 8 kB. */
const MOST_POSTGRES_DOUBLES = 1000;

/** Columns of noise, which are the same in every run. */
function noise(columns, rows, engine) {
  const draws = {
    duckdb: [(at) => `(hash(id * 4096 + ${at}) >> 11)::DOUBLE / ${2 ** 53}`, `range(${rows}) AS ids(id)`],
    postgres: [
      (at) => `hashint8(id::BIGINT * 4096 + ${at})::FLOAT8 / ${2 ** 31}`,
      `generate_series(1, ${rows}) AS ids(id)`,
    ],
    clickhouse: [(at) => `intHash32(id * 4096 + ${at}) / ${2 ** 32}`, `(SELECT number AS id FROM numbers(${rows}))`],
  };
  const [draw, from] = draws[engine];
  return `SELECT id, ${Array.from({ length: columns }, (_, at) => `${draw(at)} AS x${at}`).join(', ')} FROM ${from}`;
}

const call = ({ threads }, url, text, refusal) =>
  askChild(process.execPath, new URL('../support/limit-call.js', import.meta.url), {
    url,
    statement: `CALL IDAX.${text}`,
    refusal,
    threads,
  });

async function hugeTree(setting) {
  const url = join(setting.folder, 'tree.duckdb');
  await runOn(url, [
    `CREATE TABLE data AS SELECT * EXCLUDE (x4), floor(3 * x4)::INTEGER AS y FROM (${noise(5, setting.rows ?? TREE_ROWS, 'duckdb')})`,
    'CREATE TABLE one AS SELECT * FROM data LIMIT 1',
  ]);
  const keys = 'intable=data, id=id, target=y, maxdepth=60, minsplit=2, minimprove=0';
  const base = await call(setting, url, `GROW_DECTREE('model=m, ${keys}')`);
  // No use of a tree should take longer than growing it.
  const jobs = [
    ['scoring one row', "PREDICT('model=m, intable=one, outtable=o')", 1],
    ['explaining one row', "PREDICT_DECTREE('model=m, intable=one, outtable=e, explain=true')", 1],
    ['PRINT_MODEL', "PRINT_MODEL('model=m')", 1],
    ['EXPORT_REPORT', "EXPORT_REPORT('model=m')", 1],
    ['EXPORT_MODEL', "EXPORT_MODEL('model=m')", 1],
    ['EXPORT_PMML', "EXPORT_PMML('model=m')", 1],
    // A small tree is not refused.
    ["EXPORT_SQL's refusal", "EXPORT_SQL('model=m')", 0.05, setting.rows ? undefined : 'LIMIT_EXCEEDED'],
  ];
  const results = [];
  for (const [job, text, most, refusal] of jobs) {
    const label = `Tree of ${base.nodes.toLocaleString('en')} nodes: ${job}`;
    results.push({ label, against: 'training', base, most, ...(await call(setting, url, text, refusal)) });
  }
  return results;
}

async function manyClusters(setting, url) {
  const rows = setting.rows ?? CLUSTERED_ROWS;
  const k = Math.min(1000, Math.ceil(rows / 2));
  await runOn(url, [`CREATE TABLE points AS ${noise(10, rows, 'postgres')}`, 'ANALYZE points']);
  const base = await call(setting, url, `KMEANS('model=k, intable=points, id=id, k=${k}')`);
  const scoring = await call(setting, url, "PREDICT_KMEANS('model=k, intable=points, outtable=o')");
  return { label: `PREDICT_KMEANS, k=${k}, postgres`, against: 'training', base, most: 1, ...scoring };
}

/** The same cells as many short columns and as a few long ones. */
async function wideSummary(setting, engine, url) {
  const columns = engine === 'postgres' ? MOST_POSTGRES_DOUBLES : SUMMARY_COLUMNS;
  const rows = Math.min(setting.rows ?? SUMMARY_ROWS, SUMMARY_ROWS);
  const storage = engine === 'clickhouse' ? 'ENGINE = MergeTree ORDER BY tuple()' : '';
  await runOn(url, [
    `CREATE TABLE wide ${storage} AS ${noise(columns, rows, engine)}`,
    `CREATE TABLE tall ${storage} AS ${noise(10, (rows * columns) / 10, engine)}`,
  ]);
  const summary = (table) => call(setting, url, `SUMMARY1000('intable=${table}, outtable=${table}_summary')`);
  const label = `SUMMARY1000, ${columns} columns, ${engine}`;
  return {
    label,
    against: 'its cells in 10 columns',
    base: await summary('tall'),
    most: 3,
    ...(await summary('wide')),
  };
}

async function onPostgres(setting) {
  const cluster = await postgres.startCluster(postgresBins[0]);
  try {
    return [await manyClusters(setting, cluster.url), await wideSummary(setting, 'postgres', cluster.url)];
  } finally {
    await cluster.stop();
  }
}

async function onClickHouse(setting) {
  const [http, tcp] = await clickHouse.freePorts(2);
  const server = await clickHouse.startServer(join(setting.folder, 'clickhouse'), { host: '127.0.0.1', http, tcp }, {});
  process.on('exit', server.stop);
  try {
    return await wideSummary(setting, 'clickhouse', `clickhouse://${server.address}`);
  } finally {
    await server.stop();
  }
}

/** Models and tables near our stated limits, each against a job of the same size. One run each. */
export async function limits(setting) {
  if (postgresBins.length === 0 || !clickHouse.serverProgram) {
    throw new Error('The limits suite needs PostgreSQL and ClickHouse: apt-get install postgresql clickhouse-server');
  }
  const results = [
    ...(await hugeTree(setting)),
    ...(await onPostgres(setting)),
    await wideSummary(setting, 'duckdb', join(setting.folder, 'wide.duckdb')),
    await onClickHouse(setting),
  ];
  console.log('\nNear the limits');
  const cells = ({ seconds, peakBytes }) => [seconds.toFixed(2), (peakBytes / 1e6).toFixed(0)];
  printTable(
    ['', 'seconds', 'peak MB', 'against', 'seconds', 'peak MB'],
    results.map((result) => [result.label, ...cells(result), result.against, ...cells(result.base)]),
  );
  return results.map(({ label, against, seconds, base, most }) =>
    atMost(`${label}: time against ${against}`, seconds / base.seconds, most),
  );
}
