import { dirname, join } from 'node:path';
import { connect } from 'espalier';
import { askPython } from '../peers/python.js';
import { askChild, median } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { quote, storeTable } from '../support/stored-table.js';
import { atLeast, atMost } from '../support/targets.js';
import { tableF } from '../tables/f.js';
import { tableWInDoubles as tableW } from '../tables/w.js';

const BOOSTING = { method: 'boosting', routine: 'DECBOOST', trees: 100, levels: 7, minleaf: 20, learnrate: 0.1 };
const FOREST = { method: 'forest', routine: 'DECFOREST', trees: 100, levels: 17, minleaf: 5 };
const HELD_OUT_ROWS = 100_000;
/** Fits that differ only in their bins or draws differ by about this much on so many held-out rows. */
const [LOSS_SLACK, ACCURACY_SLACK] = [1.005, 0.002];

/** Boosting and a forest beside current LightGBM, XGBoost and scikit-learn. */
export async function ensembles(setting) {
  const share = (setting.rows ?? tableW.fullRows) / tableW.fullRows;
  const w = await storeWithHeldOut(tableW, share * tableW.fullRows, setting);
  const onW = await compare(w, BOOSTING, setting, { scores: true });
  const f = await storeWithHeldOut(tableF, share * tableF.fullRows - HELD_OUT_ROWS * share, setting);
  const onF = await compare(f, BOOSTING, setting);
  const forest = await compare(await storeWithHeldOut(tableW, share * 200_000, setting), FOREST, setting);

  const tenfold = await ours(await storeWithHeldOut(tableW, 10 * w.rows, setting, false), BOOSTING, setting);
  const short = { ...BOOSTING, trees: 20 };
  const inMemory = await ours(w, short, setting);
  const pushedDown = await ours(w, short, setting, { execution: 'pushdown' });
  const [scoring, theirScoring] = [onW.own, onW.peers[1]].map(({ scoringSeconds }) => scoringSeconds);
  const megabytes = Math.round(tenfold.addedBytes / 1e6);
  console.log(`\nPREDICT of W: ${scoring.toFixed(2)} s, and XGBoost's predict ${theirScoring.toFixed(2)} s`);
  console.log(`Ten times the rows of W: ${tenfold.seconds.toFixed(1)} s, and ${megabytes} MB added to the process`);
  console.log(
    `20 rounds on W: ${inMemory.seconds.toFixed(2)} s in memory, ${pushedDown.seconds.toFixed(1)} s pushed down`,
  );

  const floorAndGoal = (bound, name, value, floor, goal) => [
    bound(`${name} (floor)`, value, floor),
    bound(`${name} (goal)`, value, goal),
  ];
  return [
    ...[onW, onF].flatMap(({ title, own, peers, speed }) => [
      ...floorAndGoal(atLeast, `${title}: speed against the faster peer`, speed, 1.2, 2),
      atMost(`${title}: held-out loss over LightGBM's`, own.logLoss / peers[0].logLoss, LOSS_SLACK),
    ]),
    ...floorAndGoal(atLeast, `${forest.title}: speed against scikit-learn`, forest.speed, 8, 15),
    atMost(
      `${forest.title}: accuracy below scikit-learn's`,
      forest.peers[0].accuracy - forest.own.accuracy,
      ACCURACY_SLACK,
    ),
    ...floorAndGoal(atMost, "PREDICT: time over XGBoost's", scoring / theirScoring, 2, 1),
    ...floorAndGoal(atMost, 'Ten times the rows: MB added', megabytes, 1000, 600),
    atMost('Ten times the rows: times the time', tenfold.seconds / onW.own.seconds, 12),
    atMost('Push-down: times the time in memory (goal)', pushedDown.seconds / inMemory.seconds, 10),
    {
      ...atLeast('Push-down: the same model', Number(pushedDown.fingerprint === inMemory.fingerprint), 1),
      atAnySize: true,
    },
  ];
}

/** `data` has the first rows in the order of a hash, and `held_out` the rest. The peers get both as Parquet. */
async function storeWithHeldOut(definition, rows, setting, forPeers = true) {
  const heldOutRows = Math.round(Math.min(HELD_OUT_ROWS, rows / 2));
  const table = await storeTable(definition, { ...setting, rows: Math.round(rows) + heldOutRows }, { forPeers: false });
  const [training, heldOut] = ['data', 'held_out'].map((name) => join(dirname(table.database), `${name}.parquet`));
  const db = await connect(table.database, { threads: setting.threads });
  await db.query(`
    ALTER TABLE data RENAME TO whole;
    CREATE TABLE held_out AS FROM whole ORDER BY hash(id, 1) LIMIT ${heldOutRows};
    CREATE TABLE data AS FROM whole WHERE hash(id, 1) > (SELECT max(hash(id, 1)) FROM held_out);
    DROP TABLE whole`);
  if (forPeers) await db.query(`COPY data TO ${quote(training)}; COPY held_out TO ${quote(heldOut)}`);
  await db.close();
  return { ...table, rows: table.rows - heldOutRows, training, heldOut };
}

async function ours(table, work, { threads }, { execution = 'memory', scores } = {}) {
  const boosting = work.learnrate ? `, learnrate=${work.learnrate}, rowfraction=1, colfraction=1` : '';
  const keys = `numtrees=${work.trees}, maxdepth=${work.levels}, minleaf=${work.minleaf}, execution=${execution}${boosting}`;
  const request = { table, routine: work.routine, keys, threads, scores };
  const result = await askChild(process.execPath, new URL('../support/ensemble-call.js', import.meta.url), request);
  return { ...result, name: `Espalier ${work.routine}, the whole call` };
}

/** We and the peers take turns, so that a slow spell of the machine falls on all alike. */
async function compare(table, work, setting, options) {
  const { training, heldOut, inputs, targets } = table;
  const request = { ...work, training, heldOut, inputs, target: targets.classification, threads: setting.threads };
  const rounds = [];
  while (rounds.length < (work === FOREST ? 1 : setting.runs)) {
    rounds.push([await ours(table, work, setting, options), ...(await askPython('ensembles.py', request))]);
  }
  const [own, ...peers] = rounds[0].map((result, at) => {
    const middle = (name) => median(rounds.map((round) => round[at][name]));
    return { ...result, seconds: middle('seconds'), scoringSeconds: middle('scoringSeconds') };
  });
  const title = `${work.routine} on ${table.label}`;
  console.log(`\n${title}: ${table.rows.toLocaleString('en')} rows, ${work.trees} trees of ${work.levels} levels`);
  printTable(
    ['', 'seconds', 'held-out log loss', 'accuracy'],
    [own, ...peers].map(({ name, seconds, logLoss, accuracy }) => [
      name,
      seconds.toFixed(2),
      logLoss.toFixed(5),
      accuracy.toFixed(5),
    ]),
  );
  return { title, own, peers, speed: Math.min(...peers.map(({ seconds }) => seconds)) / own.seconds };
}
