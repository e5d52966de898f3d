import { fitMlCart } from '../peers/ml-cart.js';
import { askPython } from '../peers/python.js';
import { askChild, median } from './measure.js';
import { printTable } from './report.js';
import { storeTable } from './stored-table.js';
import { classification, limits, regression } from './tree-tasks.js';

/** ml-cart's time grows with the square of the rows. */
const SAMPLE_ROWS = 2000;

/** Our routine beside the peers on the same rows. We and the quick ones take turns. Prints the figures and returns the ratios. */
export async function compareWithPeers(table, task, setting) {
  const { scikitLearn } = await fitPeers(['scikitLearn'], table, task, setting);
  const rounds = [];
  while (rounds.length < setting.runs) {
    const own = await callOnce(table, task, setting);
    rounds.push({ own, ...(await fitPeers(['lightgbm', 'xgboost'], table, task, setting)) });
  }
  const [own, lightgbm, xgboost] = ['own', 'lightgbm', 'xgboost'].map((key) =>
    medianOf(rounds.map((round) => round[key])),
  );
  const ours = describe(table, task, own);
  printTraining(table, task, ours, [lightgbm, xgboost, { ...scikitLearn, runs: 1 }]);
  printCosts(ours);
  return {
    ...ours,
    fitName: task.fitName,
    scikitLearnFit: scikitLearn.fit,
    speedOverScikitLearn: scikitLearn.seconds / ours.seconds,
    speedOverLightgbm: lightgbm.seconds / ours.seconds,
  };
}

/** Whether our tree fits as well as scikit-learn's, on a table whose values it can tell apart. */
export async function compareFits(table, task, setting) {
  const { scikitLearn } = await fitPeers(['scikitLearn'], table, task, setting);
  return {
    ...(await measureOurs(table, task, { ...setting, runs: 1 })),
    fitName: task.fitName,
    scikitLearnFit: scikitLearn.fit,
  };
}

/** For each name, the time of a call with those further keys, as a multiple of the plain call's. They take turns. */
export async function compareKeys(table, task, keysByName, setting) {
  const variants = Object.entries({ plain: '', ...keysByName });
  const samples = variants.map(() => []);
  for (let run = 0; run < setting.runs; run++) {
    for (const [at, [, more]] of variants.entries()) samples[at].push(await callOnce(table, task, setting, { more }));
  }
  const seconds = samples.map((some) => medianOf(some).seconds);
  console.log(`\n${task.routine} on ${table.label} with further keys`);
  printTable(
    ['', 'seconds', 'over the plain call'],
    variants.map(([name], at) => [name, seconds[at].toFixed(3), (seconds[at] / seconds[0]).toFixed(2)]),
  );
  return Object.fromEntries(variants.map(([name], at) => [name, seconds[at] / seconds[0]]));
}

export async function measureAlone(table, task, setting) {
  const ours = await measureOurs(table, task, setting);
  printTraining(table, task, ours, []);
  printCosts(ours);
  return ours;
}

/** Both routines beside ml-cart on a small table. Classes use Gini impurity, the only one that ml-cart has. */
export async function compareOnSample(definition, setting) {
  const rows = Math.min(SAMPLE_ROWS, setting.rows ?? SAMPLE_ROWS);
  const table = await storeTable({ ...definition, label: `${definition.label} sample` }, { ...setting, rows });
  for (const task of [{ ...classification, impurity: 'gini' }, regression]) {
    const peer = await fitMlCart(table, task, setting.slowRuns);
    printTraining(table, task, await measureOurs(table, task, setting), [peer]);
  }
}

export async function measureOurs(table, task, setting) {
  const samples = [];
  while (samples.length < setting.runs) samples.push(await callOnce(table, task, setting));
  return describe(table, task, medianOf(samples));
}

function callOnce(table, task, { threads }, options = {}) {
  return askChild(process.execPath, new URL('tree-call.js', import.meta.url), { table, task, threads, ...options });
}

/** Of each figure. */
function medianOf(samples) {
  const middle = (first, key) => (typeof first === 'number' ? median(samples.map((sample) => sample[key])) : first);
  return {
    ...Object.fromEntries(Object.entries(samples[0]).map(([key, first]) => [key, middle(first, key)])),
    runs: samples.length,
  };
}

function describe(table, task, medians) {
  const rawBytes = table.rows * (table.inputs.length + 1) * Float64Array.BYTES_PER_ELEMENT;
  return {
    ...medians,
    name: 'Espalier, whole CALL',
    title: `${task.routine} on ${table.label}`,
    rawBytes,
    memoryOverRawColumns: medians.addedBytes / rawBytes,
    scoringOverCopy: medians.scoringSeconds / medians.copyingSeconds,
  };
}

export function fitPeers(peers, table, { kind, impurity, minImprove }, { threads }) {
  const { csv, inputs, targets } = table;
  const rules = { kind, impurity, minImprove, ...(table.limits ?? limits) };
  return askPython('trees.py', { peers, csv, inputs, target: targets[kind], ...rules, threads });
}

function printTraining(table, task, ours, peers) {
  console.log(
    `\n${ours.title}: ${table.rows.toLocaleString('en')} rows, ${table.inputs.length} inputs, ${task.impurity}`,
  );
  printTable(
    ['', 'runs', 'seconds', 'over ours', 'nodes', `training ${task.fitName}`],
    [ours, ...peers].map(({ name, runs, seconds, nodes, fit }) => [
      name,
      runs,
      seconds.toFixed(3),
      (seconds / ours.seconds).toFixed(2),
      nodes,
      fit.toFixed(6),
    ]),
  );
}

function printCosts(ours) {
  const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
  const seconds = (value) => `${value.toFixed(3)} s`;
  printTable(
    ['', 'ours', 'yardstick', 'ratio'],
    [
      [
        'Peak memory added / inputs and target as doubles',
        mebibytes(ours.addedBytes),
        mebibytes(ours.rawBytes),
        ours.memoryOverRawColumns.toFixed(2),
      ],
      [
        'PREDICT / two-column CREATE TABLE AS',
        seconds(ours.scoringSeconds),
        seconds(ours.copyingSeconds),
        ours.scoringOverCopy.toFixed(2),
      ],
    ],
  );
}
