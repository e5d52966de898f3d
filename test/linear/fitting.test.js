import { linearRegression, linearRegressionLine, mean, rSquared, sampleStandardDeviation } from 'simple-statistics';
import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, numbered, select } from '../support/tables.js';
import {
  createFittedTable,
  expectWithin,
  figures,
  glmFigures,
  ROWS,
  regressionFigures,
  train,
} from './fitted-table.js';

const MODES = ['memory', 'pushdown'];

/** The certified coefficients and standard errors in NIST's Statistical Reference Datasets, with the intercept last. */
const LONGLEY = [
  [15.0618722713733, 84.9149257747669],
  [-0.035819179292591, 0.0334910077722432],
  [-2.02022980381683, 0.488399681651699],
  [-1.03322686717359, 0.214274163161675],
  [-0.0511041056535807, 0.22607320006937],
  [1829.15146461355, 455.478499142212],
  [-3482258.63459582, 890420.383607373],
];

const fitOf = async (db) =>
  (await select(db, 'SELECT value FROM m_model WHERE var_id < -1 ORDER BY var_id DESC')).flat();

onEveryEngine('fitting linear models', (context) => {
  test('GLM agrees with statsmodels, and has one answer in any mode and order of rows', {
    timeout: 180_000,
  }, async () => {
    const { db } = context;
    const other = await connect(':memory:');
    await createFittedTable(other, ROWS.toReversed());
    await createFittedTable(db);
    for (const [keys, wanted] of Object.entries(figures.glm)) {
      await train(other, 'GLM', keys);
      const inMemory = await glmFigures(other);
      expectWithin(inMemory, wanted, 1e-6, keys);
      for (const mode of /weights|binomial,|multi|inter/.test(keys) ? MODES : ['pushdown']) {
        expect(await train(db, 'GLM', `${keys}, execution=${mode}`), keys).toBe('');
        expectWithin(await glmFigures(db), inMemory, 1e-9, `${keys} in ${mode}`);
      }
    }
    await other.close();
  });

  test.each(MODES)('LINEAR_REGRESSION and penalties agree with their references in %s', async (mode) => {
    const { db } = context;
    await createFittedTable(db);
    for (const [keys, { terms, fit }] of Object.entries(figures.regressions)) {
      expect(
        await train(db, 'LINEAR_REGRESSION', `target=amount, calculatediagnostics=true, execution=${mode}, ${keys}`),
      ).toBe('');
      expectWithin([await regressionFigures(db), await fitOf(db)], [terms, fit], 1e-9, keys);
    }
    for (const [keys, wanted] of Object.entries(figures.penalised)) {
      await train(db, 'GLM', `${keys}, execution=${mode}, incolumn=a; b`);
      expectWithin((await select(db, 'SELECT beta FROM m_model ORDER BY fac_id')).flat(), wanted, 1e-9, keys);
    }
  });

  test.each(MODES)("Longley's table has nine certified digits in %s", async (mode) => {
    const { db } = context;
    const names = ['x1', 'x2', 'x3', 'x4', 'x5', 'x6'];
    await createTable(
      db,
      't',
      `id INTEGER, y FLOAT8, ${names.map((name) => `${name} FLOAT8`)}`,
      numbered(figures.longley),
    );
    await train(
      db,
      'LINEAR_REGRESSION',
      `target=y, calculatediagnostics=true, execution=${mode}, incolumn=${names.join(';')}`,
    );
    expectWithin(
      (await regressionFigures(db)).map((row) => row.slice(0, 2)),
      LONGLEY,
      1e-10,
    );
  });

  test('a line, its sums and its means are those of simple-statistics', async () => {
    const { db } = context;
    await createFittedTable(db);
    await train(
      db,
      'LINEAR_REGRESSION',
      'target=amount, calculatediagnostics=true, storecovariancematrix=true, incolumn=a',
    );
    const points = ROWS.map((row) => [row[1], row[4]]);
    const line = linearRegression(points);
    expectWithin(
      (await regressionFigures(db)).map(([value]) => value),
      [line.m, line.b],
      1e-10,
    );
    expectWithin((await fitOf(db))[0], rSquared(points, linearRegressionLine(line)), 1e-10);
    const columns = [points.map(([, y]) => y), points.map(() => 1), points.map(([x]) => x)];
    const sums = columns.flatMap((a) => columns.map((b) => [a.reduce((sum, value, at) => sum + value * b[at], 0)]));
    expectWithin(await select(db, 'SELECT val FROM m_covariance_matrix ORDER BY row_id, col_id'), sums, 1e-12);
    await train(db, 'GLM', 'target=flag, weights=row_weights, effect=a^2');
    const moments = [[mean(columns[2]), sampleStandardDeviation(columns[2])]];
    expectWithin(await select(db, 'SELECT attavg, attstd FROM m_dictionary'), moments, 1e-12);
  });
});
