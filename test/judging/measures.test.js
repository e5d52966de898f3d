import { readFileSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, select } from '../support/tables.js';
import { createTestRows, trainOnGroups } from './rows.js';

const figures = JSON.parse(readFileSync(new URL('reference/figures.json', import.meta.url), 'utf8'));
const near = (value) => expect.closeTo(value, 9);
const rowOf = (measures) => ({
  MODELNAME: 'm',
  NUMROWS: 600,
  ...Object.fromEntries(Object.entries(measures).map(([name, value]) => [name, near(value)])),
});
const KEYS = { model: 'm', intable: 't' };

onEveryEngine('judging a model', (context) => {
  beforeEach(() => createTestRows(context.db));

  test("EVALUATE gives scikit-learn's measures", async () => {
    const { db } = context;
    const found = async (keys) => (await db.evaluate({ ...KEYS, ...keys })).rows;
    await trainOnGroups(db, 'answer');
    expect((await db.evaluate(KEYS)).notices).toEqual(['The positive class is yes. Name another with positive.']);
    expect(await found()).toEqual([rowOf(figures.twoClasses)]);
    expect(await found({ weights: 'w' })).toEqual([rowOf(figures.weighted)]);
    expect(await found({ weights: 'balanced' })).toEqual([rowOf(figures.balanced)]);
    expect(await found({ positive: 'yes', threshold: 0.3 })).toEqual([rowOf(figures.threshold)]);
    await trainOnGroups(db, 'kind');
    expect(await found()).toEqual([rowOf(figures.threeClasses)]);
    await trainOnGroups(db, 'amount');
    expect(await found()).toEqual([rowOf(figures.numbers)]);
    expect(await found({ weights: 'w' })).toEqual([rowOf(figures.weightedNumbers)]);
    await db.kmeans({ ...KEYS, id: 'id', k: 3, restarts: 3, coldefrole: 'ignore', incolumn: 'a; b', replace: true });
    expect(await found()).toEqual([rowOf(figures.clusters)]);
  });

  test("ROC gives scikit-learn's curve, from a model and from scores in a table", async () => {
    const { db } = context;
    await trainOnGroups(db, 'answer');
    const { rows } = await db.roc({ ...KEYS, outtable: 'curve' });
    expect(rows.map(({ THRESHOLD, TPR, FPR }) => [THRESHOLD, TPR, FPR])).toEqual(
      figures.roc.map((point) => point.map(near)),
    );
    const [positives] = (await select(db, "SELECT count(*) FROM t WHERE answer = 'yes'")).flat();
    const [{ TP }] = rows;
    const counts = { FP: 50 - TP, FN: positives - TP, TN: 550 - positives + TP };
    expect(rows[0]).toMatchObject({ ...counts, PPV: TP / 50, LIFT: near(TP / 50 / (positives / 600)) });
    expect(await select(db, 'SELECT * FROM curve ORDER BY threshold DESC')).toEqual(rows.map(Object.values));
    await db.predict({ ...KEYS, outtable: 'o', positive: 'yes' });
    expect((await db.roc({ intable: 't', id: 'id', target: 'answer', resulttable: 'o' })).rows).toEqual(rows);

    const profits = rows.map(({ TP, FP }) => 3 * TP - 7 * FP);
    const few = (await db.roc({ ...KEYS, points: 3, gain: 3, cost: 7 })).rows;
    expect([few.length, Math.max(...few.map(({ PROFIT }) => PROFIT)), few.at(-1).TPR]).toEqual([
      3,
      Math.max(...profits),
      1,
    ]);
  });

  test('IMPORTANCE is the loss that shuffling adds, whatever the order of the rows', async () => {
    const { db } = context;
    await trainOnGroups(db, 'amount');
    const { rows } = await db.importance(KEYS);
    // Two groups drawn at random lie 10 * sqrt(2 * 143 / 12) apart.
    const { RMSE } = figures.numbers;
    expect(rows.map(({ COLUMNNAME }) => COLUMNNAME)).toEqual(['g', 'a']);
    expect([Math.abs(rows[0].IMPORTANCE - (Math.hypot(RMSE, 48.82) - RMSE)) < 1.5, rows[1].IMPORTANCE]).toEqual([
      true,
      0,
    ]);
    await db.query('CREATE TABLE reversed AS SELECT g, amount FROM t ORDER BY id DESC');
    expect((await db.importance({ model: 'm', intable: 'reversed' })).rows).toEqual(rows);
  });

  test('the measures of a model are those of its predictions, and evaluations can be collected', async () => {
    const { db } = context;
    await loadDataset(db, 'penguins');
    const keys = { model: 'm', intable: 'penguins', id: 'id', numtrees: 10, replace: true };
    const expected = [];
    // The tree tests the same nominal values in several of its nodes.
    const tree = {
      numtrees: undefined,
      minsplit: 5,
      minimprove: 0.001,
      coldefrole: 'ignore',
      incolumn: 'species; island; sex',
    };
    for (const method of ['regboost', 'regforest', 'regtree']) {
      await db[method]({ ...keys, target: 'body_mass_g', ...(method === 'regtree' && tree) });
      await db.evaluate({ model: 'm', intable: 'penguins', outtable: 'log', append: true });
      await db.predict({ model: 'm', intable: 'penguins', outtable: 'o', replace: true });
      const [[error]] = await select(db, 'SELECT avg(abs(class - body_mass_g)) FROM o JOIN penguins USING (id)');
      expected.push(error);
    }
    const logged = await select(db, 'SELECT modelname, numrows, mae FROM log ORDER BY mae');
    expect(logged).toEqual(expected.sort((a, b) => a - b).map((error) => ['m', 342, near(error)]));
  });

  test('a class that training never saw is wrong, and a measure with no meaning is NULL', async () => {
    const { db } = context;
    await trainOnGroups(db, 'answer');
    await createTable(db, 'odd', 'g INTEGER, answer TEXT', [
      [0, 'no'],
      [0, 'maybe'],
    ]);
    const { rows, notices } = await db.evaluate({ model: 'm', intable: 'odd', positive: 'yes' });
    const logLoss = -(Math.log(13 / 14) + Math.log(1e-15)) / 2;
    expect(rows).toMatchObject([{ ACC: 0.5, LOGLOSS: near(logLoss), AUC: null, PPV: null, TPR: null }]);
    expect(notices).toEqual(['Counted as wrong 1 row with a class that training never saw.']);
  });

  test('keys that do not suit the model are refused by name', async () => {
    const { db } = context;
    const refusal = async (call) => (await failure(call)).message;
    await trainOnGroups(db, 'kind');
    expect(await refusal(db.roc(KEYS))).toContain('has 3 classes. Name one with positive');
    expect(await refusal(db.roc({ ...KEYS, resulttable: 't' }))).toContain('does not go with model');
    expect(await refusal(db.roc({ intable: 't' }))).toContain('Give either model, or resulttable');
    await trainOnGroups(db, 'amount');
    expect(await refusal(db.roc(KEYS))).toContain('predicts no classes');
    expect(await refusal(db.evaluate({ ...KEYS, threshold: 0.5 }))).toContain('predicts no classes');
    expect(await refusal(db.evaluate({ ...KEYS, weights: 'balanced' }))).toContain('no classes to balance');
  });
});
