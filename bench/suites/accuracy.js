import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { connect } from 'espalier';
import { askPython } from '../peers/python.js';
import { printTable } from '../support/report.js';
import { quote } from '../support/stored-table.js';
import { REPORTED_TABLES, SPLITS, writeRealTable } from '../tables/real.js';

/** The peers take a quarter of an hour, and give the same losses every time. Delete this folder after upgrading them. */
const CACHE = fileURLToPath(new URL('../../.cache/accuracy/', import.meta.url));

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Held-out log loss or RMSE with no keys given, on real tables, beside the defaults of current peers. */
export async function accuracy({ threads }) {
  const results = [];
  for (const table of REPORTED_TABLES) {
    const { csv, ...peers } = await peersOn(table, threads);
    const [boosting, ourForest] = [await ourLoss(csv, 'BOOST', { threads }), await ourLoss(csv, 'FOREST', { threads })];
    results.push({ name: table.name, boosting, ourForest, ...peers });
  }
  console.log(`\nHeld-out loss with defaults: means over ${SPLITS} splits of 70% to 30%. ${results[0].versions}`);
  const columns = ['boosting', 'lightgbm', 'catboost', 'ourForest', 'forest'];
  printTable(
    ['', 'Our boosting', 'LightGBM', 'CatBoost', 'Our forest', 'scikit-learn'],
    results.map((result) => [result.name, ...columns.map((column) => Number(result[column].toPrecision(4)))]),
  );
  const target = (name, ours, theirs, most) => {
    const ratio = geometricMean(results.map((result) => result[ours] / result[theirs]));
    return { name, found: ratio.toFixed(3), wanted: `≤ ${most}`, met: ratio <= most, atAnySize: true };
  };
  return [
    target("Boosting's loss over LightGBM's", 'boosting', 'lightgbm', 0.96),
    target("Boosting's loss over CatBoost's", 'boosting', 'catboost', 1.01),
    target("The forest's loss over scikit-learn's", 'ourForest', 'forest', 1.01),
  ];
}

export async function peersOn(table, threads) {
  const [csv, losses] = ['csv', 'json'].map((ending) => `${CACHE}${table.name}.${ending}`);
  if (!existsSync(losses)) {
    mkdirSync(CACHE, { recursive: true });
    await writeRealTable(table, csv);
    writeFileSync(losses, JSON.stringify(await askPython('accuracy.py', { csv, threads })));
  }
  return { csv, ...JSON.parse(readFileSync(losses, 'utf8')) };
}

/** The losses are computed here in SQL, and not by EVALUATE, so that they are the peers' own formulas. */
export async function ourLoss(csv, family, { threads, keys = '' }) {
  const db = await connect(':memory:', { threads });
  await db.query(`CREATE TABLE data AS FROM read_csv(${quote(csv)}, sample_size = -1)`);
  const classifies = (await db.columns('data')).find(({ name }) => name === 'y').type.kind === 'text';
  const loss = classifies
    ? 'avg(-ln(greatest(coalesce(prob, 0), 1e-15))) AS loss FROM test LEFT JOIN shares ON shares.id = test.id AND class = y'
    : 'sqrt(avg((class - y) ^ 2)) AS loss FROM test JOIN scored USING (id)';
  let total = 0;
  for (let split = 1; split <= SPLITS; split++) {
    const { rows } = await db.query(`
      CREATE OR REPLACE TABLE training AS SELECT id, y, COLUMNS('^x') FROM data WHERE train${split} = 1;
      CREATE OR REPLACE TABLE test AS SELECT id, y, COLUMNS('^x') FROM data WHERE train${split} = 0;
      CALL IDAX.${classifies ? 'DEC' : 'REG'}${family}('model=m, intable=training, id=id, target=y, replace=true, ${keys}');
      CALL IDAX.PREDICT('model=m, intable=test, outtable=scored, replace=true${classifies ? ', outtableprob=shares' : ''}');
      SELECT ${loss}`);
    total += rows[0].loss;
  }
  await db.close();
  return total / SPLITS;
}
