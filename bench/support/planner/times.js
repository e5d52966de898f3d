import { median, timed } from '../measure.js';
import { printTable } from '../report.js';
import { atMost } from '../targets.js';

const WIDTHS = [300, 900, 1500];
const PARTITIONS = 50;
const PARTITION_ROWS = 40_000;

const gatherSeconds = async (db, tabname) =>
  (await timed(() => db.stats.gatherTableStats({ ownname: null, tabname }))).seconds;

/** The second query gives the gather's figures for the columns. The gather also counts index keys, and runs ANALYZE. */
export async function gatherBesideQuery({ query, db }, { runs }) {
  const rows = [];
  for (const table of ['flights', 'lines', 'healthy']) {
    const columns = await query(`SELECT attname AS name, atttypid::regtype::text AS type FROM pg_attribute
      WHERE attrelid = '${table}'::regclass AND attnum > 0`);
    const figures = columns.flatMap(({ name, type }) => [
      `count(DISTINCT ${name}), count(${name})`,
      ...(type === 'text' ? [`avg(octet_length(${name}))`] : type === 'boolean' ? [] : [`min(${name}), max(${name})`]),
    ]);
    const bounds = Array.from({ length: 101 }, (_, at) => at / 100);
    const distributions = columns.map(
      ({ name }) => `percentile_disc('{${bounds}}'::float8[]) WITHIN GROUP (ORDER BY ${name}),
        ARRAY(SELECT ROW(${name}, count(*)) FROM ${table} GROUP BY ${name} ORDER BY count(*) DESC LIMIT 100)`,
    );
    const pairs = [];
    while (pairs.length < runs) {
      pairs.push([
        (await timed(() => query(`SELECT count(*), ${figures} FROM ${table}`))).seconds,
        (await timed(() => query(`SELECT count(*), ${figures}, ${distributions} FROM ${table}`))).seconds,
        await gatherSeconds(db, table),
      ]);
    }
    rows.push([table, ...[0, 1, 2].map((side) => median(pairs.map((pair) => pair[side])))]);
  }
  console.log('\nSeconds to gather on PostgreSQL');
  printTable(
    ['', 'a query for counts and ranges', 'with distributions', 'GATHER'],
    rows.map(([table, ...seconds]) => [table, ...seconds.map((each) => each.toFixed(2))]),
  );
  return rows.map(([table, , byHand, ours]) => atMost(`Gather of ${table}: time against one query`, ours / byHand, 2));
}

export async function gatherByWidth(db, engine) {
  const seconds = [];
  for (const width of WIDTHS) {
    const columns = Array.from({ length: width }, (_, at) => `(i * ${7919 + at} % ${3 + at})::int AS c${at}`);
    await db.query(`CREATE TABLE wide AS SELECT ${columns} FROM generate_series(1, 1000) AS r (i)`);
    seconds.push(await gatherSeconds(db, 'wide'));
    await db.query('DROP TABLE wide');
  }
  console.log(`\nSeconds to gather 1,000 rows on ${engine}`);
  printTable(
    WIDTHS.map((width) => `${width} columns`),
    [seconds.map((each) => each.toFixed(2))],
  );
  return [atMost(`Gather on ${engine}: time for each of 1,500 columns, against 300`, seconds[2] / 5 / seconds[0], 1.5)];
}

export async function incrementalGather({ query, db }) {
  const addPartition = (at) =>
    query(`CREATE TABLE parted_${at} PARTITION OF parted FOR VALUES IN (${at});
      INSERT INTO parted SELECT i, ${at}, (power(random(), 3) * 500000)::int, 'r' || i % 3000, random()
      FROM generate_series(${at * PARTITION_ROWS + 1}, ${(at + 1) * PARTITION_ROWS}) AS i`);
  const columns = ['id', 'week', 'customer', 'region', 'amount'];
  await query(
    'CREATE TABLE parted (id int, week int, customer int, region text, amount float8) PARTITION BY LIST (week)',
  );
  for (let at = 0; at < PARTITIONS - 1; at++) await addPartition(at);
  const full = await gatherSeconds(db, 'parted');
  await db.stats.setTablePrefs({ ownname: null, tabname: 'parted', pname: 'INCREMENTAL', pvalue: 'TRUE' });
  await gatherSeconds(db, 'parted');
  await addPartition(PARTITIONS - 1);
  const incremental = await gatherSeconds(db, 'parted');
  const [truth] = await query(`SELECT ${columns.map((name) => `count(DISTINCT ${name})::int AS ${name}`)} FROM parted`);
  const errors = [];
  for (const colname of columns) {
    const [{ DISTCNT }] = (await db.stats.getColumnStats({ ownname: null, tabname: 'parted', colname })).rows;
    errors.push(100 * Math.abs(DISTCNT / truth[colname] - 1));
  }
  console.log(
    `\nA full gather of ${PARTITIONS - 1} partitions: ${full.toFixed(2)} s. One more, incrementally: ${incremental.toFixed(2)} s`,
  );
  return [
    atMost('One new partition: time against a full gather', incremental / full, 0.1),
    atMost('One new partition: worst distinct count, percent off', Math.max(...errors), 3),
  ];
}
