import { fitMlCart } from '../peers/ml-cart.js';
import { askPython } from '../peers/python.js';
import { askChild, median } from './measure.js';
import { printTable } from './report.js';
import { storeTable } from './stored-table.js';
import { classification, limits, regression } from './tree-tasks.js';

/** ml-cart's time grows with the square of the rows. */
const SAMPLE_ROWS = 2000;

/** Our routine beside scikit-learn and XGBoost on the same rows. Prints the figures and returns the ratios. */
export async function compareWithPeers(table, task, setting) {
  const { scikitLearn, xgboost } = await fitPythonPeers(table, task, setting);
  const ours = await measureOurs(table, task, setting);
  printTraining(table, task, ours, [scikitLearn, xgboost]);
  printCosts(ours);
  return {
    ...ours,
    fitName: task.fitName,
    scikitLearnFit: scikitLearn.fit,
    speedOverScikitLearn: scikitLearn.seconds / ours.seconds,
    speedOverXgboost: xgboost.seconds / ours.seconds,
  };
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

export async function measureOurs(table, task, { runs, threads }) {
  const samples = [];
  while (samples.length < runs) {
    samples.push(await askChild(process.execPath, new URL('tree-call.js', import.meta.url), { table, task, threads }));
  }
  const medians = Object.fromEntries(
    Object.keys(samples[0]).map((key) => [key, median(samples.map((sample) => sample[key]))]),
  );
  const rawBytes = table.rows * (table.inputs.length + 1) * Float64Array.BYTES_PER_ELEMENT;
  return {
    ...medians,
    name: 'Espalier, whole CALL',
    title: `${task.routine} on ${table.label}`,
    runs,
    rawBytes,
    memoryOverRawColumns: medians.addedBytes / rawBytes,
    scoringOverCopy: medians.scoringSeconds / medians.copyingSeconds,
  };
}

const peersFitted = new Map();

/** Suites that need the same fit share it, since scikit-learn's takes most of a minute. */
export function fitPythonPeers(table, { kind, impurity, minImprove }, { runs, slowRuns, threads }) {
  const { label, rows, csv, inputs, targets } = table;
  const request = { inputs, target: targets[kind], kind, impurity, minImprove, ...(table.limits ?? limits) };
  const key = JSON.stringify({ label, rows, ...request });
  if (!peersFitted.has(key)) peersFitted.set(key, askPython('trees.py', { ...request, csv, runs, slowRuns, threads }));
  return peersFitted.get(key);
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
