import { connect } from 'espalier';
import { median, timed } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { storeTable } from '../support/stored-table.js';
import { atMost } from '../support/targets.js';
import { tableF } from '../tables/f.js';

const TEXT = ['origin', 'destination'];
const NUMBERS = ['id', ...tableF.inputs, 'delay'];
const COLUMNS = [...NUMBERS, ...TEXT, 'late'];

const BY_HAND = `SELECT ${[
  'count(*) AS n',
  ...COLUMNS.map((name) => `count(DISTINCT ${name}) AS ${name}_distinct, count(*) - count(${name}) AS ${name}_nulls`),
  ...NUMBERS.map((name) => `min(${name}) AS ${name}_min, max(${name}) AS ${name}_max`),
  ...TEXT.map((name) => `avg(strlen(${name})) AS ${name}_length`),
].join(', ')} FROM data`;

/** A full gather of table F, beside one query for the same figures. The gather also takes a checksum and runs ANALYZE. */
export async function gather(setting) {
  const { database, rows } = await storeTable(tableF, setting);
  const db = await connect(database, { threads: setting.threads });
  try {
    const ways = {
      'one query by hand': () => db.query(BY_HAND),
      GATHER_TABLE_STATS: () => db.stats.gatherTableStats({ ownname: null, tabname: 'data' }),
    };
    // The first round loads the table and creates the catalog.
    const times = Object.keys(ways).map(() => []);
    for (let round = 0; round <= setting.runs; round++) {
      for (const [index, way] of Object.values(ways).entries()) times[index].push((await timed(way)).seconds);
    }
    const [byHand, ours] = times.map((all) => median(all.slice(1)));
    console.log(`\nStatistics of table F, ${rows} rows, in this process`);
    printTable(
      ['', 'seconds'],
      Object.keys(ways).map((name, index) => [name, [byHand, ours][index].toFixed(2)]),
    );
    const differing = atMost('Gather of F: columns that differ from the query', await differingColumns(db), 0);
    return [atMost('Gather of F: time against one query', ours / byHand, 1.5), { ...differing, atAnySize: true }];
  } finally {
    await db.close();
  }
}

async function differingColumns(db) {
  const [expected] = (await db.query(BY_HAND)).rows;
  let count = 0;
  for (const colname of COLUMNS) {
    const [{ DISTCNT, NULLCNT }] = (await db.stats.getColumnStats({ ownname: null, tabname: 'data', colname })).rows;
    if (DISTCNT !== expected[`${colname}_distinct`] || NULLCNT !== expected[`${colname}_nulls`]) count++;
  }
  return count;
}
