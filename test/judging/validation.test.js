import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';

const COLUMNS = 'id INTEGER, x FLOAT8, g TEXT, y FLOAT8, c TEXT';
const draw = (text) => Number.parseInt(createHash('md5').update(text).digest('hex').slice(0, 13), 16) / 2 ** 52;
const foldOf = (id, folds, seed) => 1 + Math.floor(draw(`fold:${seed}:${id}`) * folds);

/** Row 7 lacks an input, and row 9 its targets. */
const ROWS = numbered(
  Array.from({ length: 90 }, (_, at) => {
    const [x, g] = [Math.round(draw(`x${at}`) * 1000) / 100, 'abc'[at % 3]];
    const y = Math.round((x + (at % 3) + 8 * draw(`e${at}`)) * 100) / 100;
    return [at === 6 ? null : x, g, ...(at === 8 ? [null, null] : [y, y > 10 ? 'high' : 'low'])];
  }),
);

const CLASSES = { target: 'c', incolumn: 'y:ignore' };
const NUMBERS = { target: 'y', incolumn: 'c:ignore' };
const TRAINERS = [
  ['DECTREE', { ...CLASSES, minsplit: 4, maxdepth: 3 }],
  ['REGTREE', { ...NUMBERS, minsplit: 4, maxdepth: 3, execution: 'pushdown' }],
  ['DECFOREST', { ...CLASSES, numtrees: 3, randseed: 5 }],
  ['NAIVEBAYES', { ...CLASSES, disc: 'ew', bins: 4 }],
  ['LINEAR_REGRESSION', NUMBERS],
  ['GLM', { ...CLASSES, family: 'bernoulli' }],
];

const near = (value) => (typeof value === 'number' ? expect.closeTo(value, 8) : value);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const written = (keys) => Object.entries(keys).map(([key, value]) => `${key}=${value}`);
const call = (db, routine, keys) => db.query(`CALL IDAX.${routine}('${written(keys).join(', ')}')`);

/** Trains and predicts with the ordinary routines, on tables that hold just those rows. */
async function byHand(db, trainer, keys, training, testing) {
  await createTable(db, 'own_training', COLUMNS, training);
  await createTable(db, 'own_testing', COLUMNS, testing);
  await call(db, trainer, { ...keys, model: 'own', intable: 'own_training', id: 'id', replace: true });
  await db.predict({ model: 'own', intable: 'own_testing', outtable: 'own_scores', replace: true });
  return select(db, 'SELECT id, class FROM own_scores ORDER BY id');
}

function measuresOf(predictions, { target }) {
  const pairs = predictions
    .map(([id, predicted]) => [ROWS[id - 1][target === 'y' ? 3 : 4], predicted])
    .filter(([actual]) => actual !== null);
  if (target === 'c') return { ACC: near(mean(pairs.map(([actual, predicted]) => Number(actual === predicted)))) };
  const errors = pairs.map(([actual, predicted]) => Math.abs(actual - predicted));
  return { RMSE: near(Math.sqrt(mean(errors.map((error) => error ** 2)))), MAE: near(mean(errors)) };
}

onEveryEngine('validating a trainer', (context) => {
  const common = { model: 'm', id: 'id', outtable: 'held' };
  const held = () => select(context.db, 'SELECT * FROM held ORDER BY 1');

  test.each(TRAINERS)('each fold of %s is predicted as by training on the others', async (modelType, keys) => {
    const { db } = context;
    await createTable(db, 't', COLUMNS, ROWS.toReversed());
    const { rows } = await db.crossValidation({ modelType, ...common, intable: 't', folds: 3, seed: 5, ...keys });
    const expected = [];
    for (const fold of [1, 2, 3]) {
      const side = (inside) => ROWS.filter(([id]) => (foldOf(id, 3, 5) === fold) === inside);
      for (const row of await byHand(db, modelType, keys, side(false), side(true))) expected.push([...row, fold]);
    }
    expected.sort(([a], [b]) => a - b);
    expect(await held()).toEqual(expected.map((row) => row.map(near)));
    expect(rows).toMatchObject([measuresOf(expected, keys)]);

    await db.predict({ model: 'm', intable: 't', outtable: 'held', replace: true });
    expect(await held()).toEqual((await byHand(db, modelType, keys, ROWS, ROWS)).map((row) => row.map(near)));
  });

  test.each(TRAINERS.slice(0, 2))('a split for %s is that of SPLIT_DATA', async (modelType, keys) => {
    const { db } = context;
    await createTable(db, 't', COLUMNS, ROWS);
    const split = { intable: 't', id: 'id', fraction: 0.7, seed: 3 };
    await db.splitData({ ...split, traintable: 'a', testtable: 'b' });
    const sides = [await select(db, 'SELECT * FROM a'), await select(db, 'SELECT * FROM b')];
    const expected = await byHand(db, modelType, keys, ...sides);
    for (const [routine, tables] of [
      ['PERCENTAGE_SPLIT', split],
      ['TRAIN_TEST', { traintable: 'a', testtable: 'b', replace: true }],
    ]) {
      const { rows } = await call(db, routine, { modelType, ...common, ...tables, ...keys });
      expect(await held()).toEqual(expected.map((row) => row.map(near)));
      expect(rows).toMatchObject([measuresOf(expected, keys)]);
    }
  });

  test('a class that only one fold has is counted as wrong, and shifts no other', async () => {
    const { db } = context;
    const rows = Array.from({ length: 30 }, (_, at) => (at === 0 ? [-5, 'a'] : [at % 2, at % 2 ? 'c' : 'b']));
    await createTable(db, 't', 'id INTEGER, x FLOAT8, c TEXT', numbered(rows));
    const keys = { modelType: 'dectree', ...common, intable: 't', target: 'c', folds: 3, seed: 1, minsplit: 2 };
    expect((await db.crossValidation(keys)).rows).toMatchObject([{ ACC: near(29 / 30), WACC: near(2 / 3) }]);
    expect((await held()).map(([, label]) => label)).toEqual(rows.map(([x]) => (x > 0 ? 'c' : 'b')));
  });

  test('a bad call names its cause and leaves nothing', async () => {
    const { db } = context;
    await createTable(db, 't', COLUMNS, ROWS);
    await createTable(db, 'narrow', 'id INTEGER, c TEXT', [[1, 'low']]);
    const before = await tableNames(db);
    const keys = { modelType: 'DECTREE', ...common, target: 'c' };
    const tables = { traintable: 't', testtable: 'narrow' };
    for (const [routine, more, code, cause] of [
      ['CROSS_VALIDATION', { intable: 't', maxdeep: 3 }, 'UNKNOWN_PARAMETER', /DECTREE: maxdeep=3.*maxdepth/],
      ['CROSS_VALIDATION', { intable: 't', maxdepth: 0 }, 'INVALID_PARAMETER', /maxdepth=0/],
      ['CROSS_VALIDATION', { intable: 't', modelType: 'DROP_MODEL' }, 'INVALID_PARAMETER', /trainers are .*DECTREE/],
      ['CROSS_VALIDATION', { intable: 't', modelType: 'KMEANS' }, 'WRONG_MODEL_KIND', /predicts no target/],
      ['CROSS_VALIDATION', { intable: 't', folds: 90 }, 'INVALID_PARAMETER', /89 rows/],
      ['CROSS_VALIDATION', { intable: 't', outtable: 'm_nodes' }, 'INVALID_PARAMETER', /already writes/],
      ['PERCENTAGE_SPLIT', { intable: 't', fraction: 0.001 }, 'NO_ROWS', /no row to train on/],
      ['PERCENTAGE_SPLIT', { intable: 't', fraction: 0.999 }, 'NO_ROWS', /No held-out row/],
      ['TRAIN_TEST', tables, 'COLUMN_NOT_FOUND', /narrow has no column/],
      ['TRAIN_TEST', { ...tables, intable: 't' }, 'UNKNOWN_PARAMETER', /traintable names/],
      ['TRAIN_TEST', { ...tables, outtable: 'narrow', replace: true }, 'INVALID_PARAMETER', /is an input/],
    ]) {
      const error = await failure(call(db, routine, { ...keys, ...more }));
      expect([error.code, error.message]).toEqual([code, expect.stringMatching(cause)]);
    }
    expect(await tableNames(db)).toEqual(before);
  });
});
