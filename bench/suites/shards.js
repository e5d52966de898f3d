import { connect } from 'espalier';
import { timed } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { startShardSite } from '../support/shard-site.js';
import { runOn } from '../support/stored-table.js';
import { atLeast, atMost } from '../support/targets.js';

const FULL_ROWS = 100_000;
const INPUTS = Array.from({ length: 8 }, (_, at) => `x${at}`);

const training = (routine, model, keys) =>
  `CALL IDAX.${routine}('model=${model}, intable=data, id=id, target=y, execution=pushdown, ${keys}')`;
const scoring = (model, intable = 'data') =>
  `CALL IDAX.PREDICT('model=${model}, intable=${intable}, outtable=${model}_${intable}, execution=pushdown')`;

const TRAINING = {
  'REGTREE, 6 levels': training('REGTREE', 'tree', 'maxdepth=6, minimprove=0.0001'),
  'REGBOOST, 5 trees of 4 levels': training('REGBOOST', 'boost', 'numtrees=5, maxdepth=4'),
  LINEAR_REGRESSION: training('LINEAR_REGRESSION', 'line', 'intercept=true'),
};
const SCORING = {
  'PREDICT, tree': scoring('tree'),
  'PREDICT, boosting': scoring('boost'),
  'PREDICT, linear': scoring('line'),
};
/** A view hides the shards, so this shows what the others are spared. */
const THROUGH_ONE_SERVER = 'PREDICT, tree, through one server';
const JOBS = { ...TRAINING, ...SCORING, [THROUGH_ONE_SERVER]: scoring('tree', 'whole') };

const uniform = (stream) => `bitShiftRight(intHash64(number * 16 + ${stream}), 11) / ${2 ** 53}`;

/** Friedman's first function, as in table W. */
const partOf = (database, rows, shard, shardCount) => `
  CREATE TABLE ${database}.part ENGINE = MergeTree ORDER BY tuple() AS
  SELECT toInt64(number) AS id, ${INPUTS.map((name, at) => `${uniform(at)} AS ${name}`)},
    10 * sin(pi() * x0 * x1) + 20 * (x2 - 0.5) * (x2 - 0.5) + 10 * x3 + 5 * x4 + 4 * ${uniform(15)} AS y
  FROM numbers(${rows}) WHERE number % ${shardCount} = ${shard}`;

async function measure(site, shardCount, rows) {
  const database = `rows${rows}_on${shardCount}`;
  for (const [shard, url] of site.shardUrls.slice(0, shardCount).entries()) {
    await runOn(url, [`CREATE DATABASE ${database}`, partOf(database, rows, shard, shardCount)]);
  }
  const columns = ['id Int64', ...[...INPUTS, 'y'].map((name) => `${name} Float64`)];
  await runOn(site.url('default', shardCount), [
    `CREATE DATABASE ${database}`,
    `CREATE TABLE ${database}.data (${columns}) ENGINE = Distributed(shards${shardCount}, ${database}, part, id)`,
    `CREATE VIEW ${database}.whole AS SELECT * FROM ${database}.data`,
  ]);
  const db = await connect(site.url(database, shardCount));
  const figures = {};
  try {
    for (const [job, call] of Object.entries(JOBS)) {
      const before = site.traffic();
      const { result, seconds } = await timed(() => db.query(call));
      const after = site.traffic();
      if (!(job in TRAINING) && result.rows[0].NUMRECORDS !== rows) throw new Error(`${job} did not score every row.`);
      figures[job] = { seconds, queries: after.queries - before.queries, bytes: after.bytes - before.bytes };
    }
  } finally {
    await db.close();
  }
  return { shardCount, rows, figures };
}

/** Training and scoring inside ClickHouse, on one shard and on two, at one and ten times the rows. One run each. */
export async function shards(setting) {
  const rows = setting.rows ?? FULL_ROWS;
  const site = await startShardSite(setting.folder);
  const runs = [];
  try {
    for (const count of [rows, 10 * rows])
      for (const shardCount of [1, 2]) runs.push(await measure(site, shardCount, count));
  } finally {
    await site.stop();
  }
  console.log('\nPushed down to ClickHouse. Each shard has one thread, and all servers share this machine.');
  printTable(
    ['', 'rows', 'shards', 'seconds', 'queries', 'kB leaving the shards'],
    Object.keys(JOBS).flatMap((job) =>
      runs.map(({ rows, shardCount, figures: { [job]: found } }, at) => [
        at === 0 ? job : '',
        rows.toLocaleString('en'),
        shardCount,
        found.seconds.toFixed(2),
        found.queries,
        Math.round(found.bytes / 1000).toLocaleString('en'),
      ]),
    ),
  );
  const [, small, largeOnOne, large] = runs.map(({ figures }) => figures);
  const growth = (job, figure) => large[job][figure] / small[job][figure];
  return [
    ...Object.keys(TRAINING).flatMap((job) => [
      atLeast(`${job}: speed on two shards against one`, largeOnOne[job].seconds / large[job].seconds, 1.2),
      atMost(`${job}: queries at ten times the rows`, growth(job, 'queries'), 2),
      atMost(`${job}: bytes at ten times the rows`, growth(job, 'bytes'), 3),
    ]),
    ...Object.keys(SCORING).map((job) => ({
      ...atMost(`${job}: bytes at ten times the rows`, growth(job, 'bytes'), 1.5),
      atAnySize: true,
    })),
  ];
}
