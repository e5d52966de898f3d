import { dirname, join } from 'node:path';
import { connect } from 'espalier';
import { askPython } from '../peers/python.js';
import { askChild, median } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { quote, storeTable } from '../support/stored-table.js';
import { atLeast, atMost } from '../support/targets.js';
import { tableWInDoubles as tableW } from '../tables/w.js';

const REGRESSION = { routine: 'LINEAR_REGRESSION', target: tableW.targets.regression, leastSpeed: 1 };
const LOGISTIC = { routine: 'GLM', target: tableW.targets.classification, leastSpeed: 3 };
/** Less than a tenth of what the further rows of the full table would take. */
const MOST_FURTHER_MB = 50;

/** LINEAR_REGRESSION beside scikit-learn, logistic GLM beside statsmodels, and the memory of push-down. */
export async function linear(setting) {
  const table = await storeTable(tableW, setting, { forPeers: false });
  const parquet = join(dirname(table.database), 'data.parquet');
  const db = await connect(table.database, { threads: setting.threads });
  await db.query(`COPY data TO ${quote(parquet)}`);
  await db.close();
  const targets = [
    ...(await compare(table, parquet, REGRESSION, setting)),
    ...(await compare(table, parquet, LOGISTIC, setting)),
  ];

  const fourfold = await storeTable(tableW, { ...setting, rows: 4 * table.rows }, { forPeers: false });
  const runs = [];
  for (const each of [table, fourfold])
    runs.push({ rows: each.rows, ...(await ours(each, REGRESSION, setting, 'pushdown')) });
  console.log('\nLINEAR_REGRESSION on W, pushed down');
  printTable(
    ['rows', 'seconds', 'MB added to the process'],
    runs.map(({ rows, seconds, addedBytes }) => [
      rows.toLocaleString('en'),
      seconds.toFixed(2),
      (addedBytes / 1e6).toFixed(0),
    ]),
  );
  const further = Math.round((runs[1].addedBytes - runs[0].addedBytes) / 1e6);
  return [...targets, atMost('Push-down: further MB for four times the rows', further, MOST_FURTHER_MB)];
}

function ours(table, work, { threads }, execution = 'memory') {
  return askChild(process.execPath, new URL('../support/linear-call.js', import.meta.url), {
    table,
    ...work,
    execution,
    threads,
  });
}

/** We and the peer take turns, so that a slow spell of the machine falls on both alike. */
async function compare(table, parquet, work, setting) {
  const request = { ...work, parquet, inputs: table.inputs, threads: setting.threads };
  const rounds = [];
  while (rounds.length < setting.runs)
    rounds.push([await ours(table, work, setting), await askPython('linear.py', request)]);
  const [own, peer] = rounds[0].map((result, at) => ({
    ...result,
    seconds: median(rounds.map((round) => round[at].seconds)),
  }));
  const title = `${work.routine} on W`;
  console.log(`\n${title}: ${table.rows.toLocaleString('en')} rows`);
  printTable(
    ['', 'seconds'],
    [
      ['Espalier, the whole call', own.seconds.toFixed(2)],
      [peer.name, peer.seconds.toFixed(2)],
    ],
  );
  const gap = Math.max(...own.slopes.map((slope, at) => Math.abs(slope / peer.slopes[at] - 1)));
  return [
    atLeast(`${title}: speed against ${peer.name}`, peer.seconds / own.seconds, work.leastSpeed),
    { ...atMost(`${title}: coefficients' largest difference, in millionths`, gap * 1e6, 1), atAnySize: true },
  ];
}
