import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { connect } from '../../dist/src/index.js';
import { askPython } from '../peers/python.js';
import { printTable } from '../support/report.js';
import { quote } from '../support/stored-table.js';
import { classification, regression } from '../support/tree-tasks.js';

const TABLES = [
  ['mlbench', 'PimaIndiansDiabetes2', 'diabetes', classification],
  ['mlbench', 'HouseVotes84', 'Class', classification],
  ['mlbench', 'Soybean', 'Class', classification],
  ['mlbench', 'Vehicle', 'Class', classification],
  ['mlbench', 'Glass', 'Type', classification],
  ['modeldata', 'credit_data', 'Status', classification],
  ['modeldata', 'mlc_churn', 'churn', classification],
  ['modeldata', 'hpc_data', 'class', classification],
  ['mlbench', 'BostonHousing', 'medv', regression],
  ['mlbench', 'Servo', 'Class', regression],
  ['modeldata', 'concrete', 'compressive_strength', regression],
  ['modeldata', 'Sacramento', 'price', regression],
];

/** Every trainer grows as far as these allow, with Gini impurity or variance, and prunes in its own way. */
const SETTING = { splits: 10, folds: 10, depth: 30, minSplit: 10, minLeaf: 3 };
const SLACK = 0.005;

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** Held-out accuracy or R² on real tables, beside rpart and scikit-learn. */
export async function quality({ folder, threads }) {
  const rows = [];
  for (const [library, name, target, task] of TABLES) {
    const csv = join(folder, `${name}.csv`);
    const { nominal, scores: rpart } = await askR({ ...SETTING, package: library, name, target, csv });
    const scikitLearn = await askPython('quality.py', { ...SETTING, csv, kind: task.kind, threads });
    rows.push([`${name} (${task.fitName})`, ...[await ourScores(csv, nominal, task), rpart, scikitLearn].map(mean)]);
  }
  const [ours, ...peers] = [1, 2, 3].map((column) => mean(rows.map((row) => row[column])));
  console.log(`\nHeld-out quality: means over ${SETTING.splits} splits of 70% to 30%`);
  printTable(
    ['', 'Espalier', 'rpart', 'scikit-learn'],
    [...rows, ['Mean', ours, ...peers]].map(([title, ...scores]) => [
      title,
      ...scores.map((score) => score.toFixed(4)),
    ]),
  );
  const least = Math.max(...peers) - SLACK;
  const name = `Mean quality, within ${SLACK} of the better peer's`;
  return [{ name, found: ours.toFixed(4), wanted: `≥ ${least.toFixed(4)}`, met: ours >= least, atAnySize: true }];
}

async function askR(request) {
  const script = fileURLToPath(new URL('../peers/quality.R', import.meta.url));
  const pairs = Object.entries(request).map((pair) => pair.join('='));
  const { stdout } = await promisify(execFile)('Rscript', [script, ...pairs]).catch((error) => {
    const install = 'sudo apt-get install r-cran-rpart r-cran-mlbench r-cran-modeldata';
    throw new Error(`${error.message}\nThis suite needs R. On Debian or Ubuntu:\n  ${install}`);
  });
  const [nominal, scores] = stdout.split('\n').map((line) => line.split(' ').filter(Boolean));
  return { nominal, scores: scores.map(Number) };
}

async function ourScores(csv, nominal, task) {
  const db = await connect();
  await db.query(`CREATE TABLE data AS FROM read_csv(${quote(csv)}, sample_size = -1)`);
  const keys = [
    'model=m, intable=training, id=id, target=y, replace=true, nomsplit=subset',
    `folds=${SETTING.folds}, maxdepth=${SETTING.depth + 1}, minsplit=${SETTING.minSplit}, minleaf=${SETTING.minLeaf}`,
    `minimprove=${task.minImprove}, eval=${task === classification ? 'gini' : task.impurity}`,
    ...(nominal.length > 0 ? [`incolumn=${nominal.join('|')}:nom`] : []),
  ];
  const scores = [];
  for (let split = 1; split <= SETTING.splits; split++) {
    const { rows } = await db.query(`
      CREATE OR REPLACE TABLE training AS SELECT id, y, COLUMNS('^x') FROM data WHERE train${split} = 1;
      CREATE OR REPLACE TABLE test AS SELECT id, y AS actual, COLUMNS('^x') FROM data WHERE train${split} = 0;
      CALL IDAX.${task.routine}('${keys.join(', ')}');
      CALL IDAX.PREDICT_${task.routine}('model=m, intable=test, outtable=scored, replace=true');
      SELECT ${task.fitSql} AS fit FROM scored JOIN test USING (id)`);
    scores.push(rows[0].fit);
  }
  await db.close();
  return scores;
}
