import { join } from 'node:path';
import { connect } from 'espalier';
import { askPython } from '../peers/python.js';
import { printTable } from '../support/report.js';
import { quote } from '../support/stored-table.js';
import { classification } from '../support/tree-tasks.js';
import { askR, SETTING, TABLES } from '../tables/quality.js';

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
