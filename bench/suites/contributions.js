import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { connect } from 'espalier';
import { askPython } from '../peers/python.js';
import { askChild, median } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { quote, storeTable } from '../support/stored-table.js';
import { atLeast, atMost } from '../support/targets.js';
import { tableWInDoubles as tableW } from '../tables/w.js';

const FULL_ROWS = 100_000;
/** `share` is of the rows to explain, so that LightGBM takes some seconds for each. */
const MODELS = [
  { title: 'One tree of 11 levels', method: 'regtree', keys: { maxdepth: 11, minimprove: 0.00001 }, share: 1 },
  { title: '100 rounds of 4 levels', method: 'regboost', keys: { numtrees: 100, maxdepth: 4 }, share: 1 },
  { title: '100 rounds of 7 levels', method: 'regboost', keys: { numtrees: 100, maxdepth: 7 }, share: 0.2 },
  {
    title: '200 rounds of 255 leaves',
    method: 'regboost',
    keys: { numtrees: 200, maxdepth: 30, maxleaves: 255 },
    share: 0.01,
  },
  { title: 'A forest of 20 deep trees', method: 'regforest', keys: { numtrees: 20, minleaf: 5 }, share: 0.003 },
];

/** The whole call of PREDICT with contributions, beside LightGBM's pred_contrib on an array, for the same models and rows. */
export async function contributions(setting) {
  const table = await storeTable(tableW, { ...setting, rows: setting.rows ?? FULL_ROWS }, { forPeers: false });
  const results = [];
  for (const model of MODELS) results.push(await compare(await prepare(table, model, setting), model, setting));
  console.log(`\nContributions on ${table.label}`);
  printTable(
    ['', 'rows', 'Espalier, seconds', `${results[0].peer}, seconds`],
    results.map(({ title, rows, own, theirs }) => [
      title,
      rows.toLocaleString('en'),
      own.toFixed(2),
      theirs.toFixed(2),
    ]),
  );
  return results.flatMap(({ title, own, theirs, difference }) => [
    atLeast(`${title}: speed against LightGBM`, theirs / own, 1),
    { ...atMost(`${title}: largest difference, in millionths`, 1e6 * difference, 1), atAnySize: true },
  ]);
}

/** Trains `m` and makes the table `explained`. LightGBM gets both as files. */
async function prepare({ database, inputs, targets, rows: all }, { method, keys, share }, { threads }) {
  const [model, data, ours] = ['model.txt', 'rows.parquet', 'ours.parquet'].map((name) =>
    join(dirname(database), name),
  );
  const rows = Math.ceil(share * all);
  const db = await connect(database, { threads });
  const columns = { id: 'id', target: targets.regression, coldefrole: 'ignore', incolumn: inputs.join(';') };
  await db[method]({ model: 'm', intable: 'data', replace: true, ...columns, ...keys });
  writeFileSync(model, (await db.exportLightgbm({ model: 'm' })).rows[0].LIGHTGBM);
  await db.query(
    `CREATE OR REPLACE TABLE explained AS FROM data ORDER BY id LIMIT ${rows}; COPY explained TO ${quote(data)}`,
  );
  await db.close();
  return { database, model, data, ours, inputs, rows, threads };
}

/** We and the peer take turns, so that a slow spell of the machine falls on both alike. */
async function compare(request, { title }, { runs }) {
  const rounds = [];
  while (rounds.length < runs) {
    const own = await askChild(process.execPath, new URL('../support/contributions-call.js', import.meta.url), request);
    rounds.push({ own: own.seconds, ...(await askPython('contributions.py', request)) });
  }
  const middle = (name) => median(rounds.map((round) => round[name]));
  return { ...rounds[0], title, rows: request.rows, own: middle('own'), theirs: middle('seconds') };
}
