import { expect, test } from 'vitest';
import { predicted, rowsIn } from '../ensembles/scored-rows.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure, selectValue } from '../support/tables.js';
import {
  BERNOULLI,
  createFresh,
  LINKS,
  MULTINOMIAL,
  objectOf,
  POISSON,
  REGRESSION,
  ROWS,
  storeModel,
  withLink,
} from './given-models.js';

/** To twelve digits, or twelve decimals if it is small. */
const near = (value) => (value === null ? null : expect.closeTo(value, 12 - Math.log10(Math.max(1, Math.abs(value)))));
const byId = (values) => values.map((value, at) => [at + 1, value]);
const WAYS = [{}, { execution: 'pushdown' }, { view: true }];

async function exported(db, keys) {
  const [{ SQL }] = (await db.exportSql({ model: 'm', ...keys })).rows;
  return rowsIn(db, `(SELECT id, ${SQL} AS predicted FROM fresh) AS scored`);
}

onEveryEngine('a linear model', (context) => {
  test.for([
    ['regression', REGRESSION],
    ['model with powers and interactions', POISSON],
    ['model with only an intercept', { ...POISSON, terms: [[]], values: [[1]], expected: () => Math.E }],
  ])('scores a %s in every way, with the means for missing and unseen values', async ([, model]) => {
    const { db } = context;
    await createFresh(db);
    await storeModel(db, model);
    const expected = byId(ROWS.map(model.expected).map(near));
    for (const way of WAYS) expect(await predicted(db, way)).toEqual(expected);
    expect(await exported(db)).toEqual(expected);
    expect(byId(ROWS.map(objectOf).map((await db.loadModel('m')).predict))).toEqual(expected);
  });

  test.for([BERNOULLI, MULTINOMIAL])('is a classifier with family=$family', async (model) => {
    const { db } = context;
    const { classes } = model;
    await createFresh(db);
    await storeModel(db, model);
    const shares = ROWS.map(model.expected);
    const labels = shares.map((row) => classes[row.indexOf(Math.max(...row))]);
    expect(new Set(labels).size).toBe(classes.length);
    const expected = shares.map((row, at) => [at + 1, labels[at], near(Math.max(...row)), near(row.at(-1))]);
    for (const way of WAYS) {
      expect(await predicted(db, { prob: true, positive: 'yes', outtableprob: 'every', ...way })).toEqual(expected);
      expect(await rowsIn(db, 'every')).toEqual(
        shares.flatMap((row, at) => row.map((share, k) => [at + 1, classes[k], near(share)])),
      );
    }
    expect(await exported(db)).toEqual(byId(labels));
    expect(await exported(db, { positive: 'yes' })).toEqual(byId(shares.map((row) => near(row.at(-1)))));
    expect(ROWS.map(objectOf).map((await db.loadModel('m')).predict)).toEqual(labels);
    expect((await db.listModels()).rows).toMatchObject([{ MININGFUNCTION: 'classification' }]);
  });

  test('gives the mean of every link, and no error however large or small the score', async () => {
    const { db } = context;
    const sizes = [5e-324, 1e-200, 1e-9, 0.01, 3, 8.8, 9, 36, 800, 1e200, 1.7e308];
    const scores = [...LINKS.map(({ score }) => score), 0, ...sizes, ...sizes.map((size) => -size)];
    await createFresh(
      db,
      scores.map((score) => [score]),
    );
    for (const [at, link] of LINKS.entries()) {
      await storeModel(db, withLink(link));
      const inMemory = (await predicted(db)).map(([, mean]) => mean);
      expect(inMemory[at], link.link).toEqual(near(link.mean));
      expect(inMemory.filter((mean) => mean !== null && !Number.isFinite(mean))).toEqual([]);
      expect(await exported(db), link.link).toEqual(byId(inMemory.map(near)));
      expect(await predicted(db, { execution: 'pushdown' }), link.link).toEqual(byId(inMemory.map(near)));
    }
  });

  test('keeps probabilities within 0 and 1, and their digits in the tail', async () => {
    const { db } = context;
    await createFresh(db, [[-10], [-1e300], [1e300], [0.5]]);
    const classifier = { family: 'bernoulli', classes: ['no', 'yes'] };
    await storeModel(db, withLink({ link: 'probit', linkParameter: 1 }, classifier));
    expect((await exported(db, { positive: 'yes' }))[0][1] / 7.619853024160527e-24).toBeCloseTo(1, 12);
    await storeModel(db, withLink({ link: 'identity', linkParameter: 1 }, classifier));
    for (const way of WAYS) {
      expect((await predicted(db, { positive: 'yes', ...way })).map((row) => row[2])).toEqual([0, 0, 1, 0.5]);
    }
    await storeModel(db, MULTINOMIAL);
    for (const way of WAYS)
      expect((await predicted(db, { prob: true, ...way })).slice(1, 3)).toEqual([
        [2, 'yes', 1],
        [3, 'yes', 1],
      ]);
  });

  test("is scored by Db2's routines under Db2's names", async () => {
    const { db } = context;
    await createFresh(db);
    const keys = { model: 'm', intable: 'fresh', outtable: 'scored', replace: true };
    const columns = async () => (await db.query('SELECT * FROM scored')).columns.map((name) => name.toUpperCase());
    await storeModel(db, REGRESSION);
    expect(await db.predictLinearRegression(keys)).toMatchObject({
      rows: [{ PREDICT_LINEAR_REGRESSION: 't' }],
      notices: [`Values that training never saw were taken as missing: 16 rows in "it's" and 20 rows in rate.`],
    });
    expect(await columns()).toEqual(['ID', 'Y']);
    expect(await rowsIn(db, 'scored')).toEqual(byId(ROWS.map(REGRESSION.expected).map(near)));
    expect(await failure(db.predictGlm(keys))).toMatchObject({ code: 'WRONG_MODEL_KIND' });

    await storeModel(db, BERNOULLI);
    await db.predictGlm({ ...keys, view: true });
    expect(await rowsIn(db, 'scored')).toEqual(byId(ROWS.map((row) => near(BERNOULLI.expected(row)[1]))));
    await storeModel(db, MULTINOMIAL);
    const classes = await predicted(db);
    await db.predictGlm(keys);
    expect(await columns()).toEqual(['ID', 'PRED']);
    expect(await rowsIn(db, 'scored')).toEqual(classes);
  });
});

onEngines(['duckdb'], 'judging a linear model', (context) => {
  const test4 = (targets) =>
    `CREATE TABLE test AS SELECT i AS id, i::DOUBLE - 2.5 AS x, ${targets}[i] AS y FROM range(1, 5) AS r(i)`;

  test('measures a classifier, and ranks its inputs', async () => {
    const { db } = context;
    await db.query(test4("['no', 'yes', 'no', 'yes']"));
    await storeModel(
      db,
      withLink({ link: 'logit', linkParameter: 1 }, { family: 'bernoulli', classes: ['no', 'yes'] }),
    );
    const keys = { model: 'm', intable: 'test' };
    const LOGLOSS = near((Math.log1p(Math.exp(-1.5)) + Math.log1p(Math.exp(0.5))) / 2);
    expect((await db.evaluate(keys)).rows).toMatchObject([{ ACC: 0.5, AUC: 0.75, LOGLOSS }]);
    expect((await db.roc(keys)).rows).toContainEqual(expect.objectContaining({ TP: 2, FP: 1 }));
    const [first, ...unused] = (await db.importance(keys)).rows;
    expect([first.COLUMNNAME, ...unused.map(({ IMPORTANCE }) => IMPORTANCE)]).toEqual(['x', 0, 0]);
  });

  test('refuses to compare what is no prediction of the target', async () => {
    const { db } = context;
    await db.query(test4('[1, 2, 3, 4]'));
    for (const [model, words] of [
      [withLink({ link: 'logit', linkParameter: 1 }, { family: 'binomial' }), 'cannot be compared with its counts'],
      [withLink({ link: 'invsquare', linkParameter: 1 }), 'has no prediction for some rows'],
    ]) {
      await storeModel(db, model);
      expect((await failure(db.evaluate({ model: 'm', intable: 'test' }))).message).toContain(words);
    }
  });
});

onEveryEngine('a trained linear model', (context) => {
  test('records the constant guess, and scores a row without values at the mean', async () => {
    const { db } = context;
    await loadDataset(db, 'penguins', 'fresh');
    const keys = { model: 'm', intable: 'fresh', id: 'id', coldefrole: 'ignore', replace: true };
    const param = (name) => selectValue(db, `SELECT value FROM m_params WHERE name = '${name}'`);
    await db.linearRegression({ ...keys, target: 'body_mass_g', incolumn: 'bill_depth_mm; sex' });
    const mean = Number(await selectValue(db, 'SELECT avg(body_mass_g) FROM fresh WHERE sex IS NOT NULL'));
    expect(Number(await param('targetmean'))).toEqual(near(mean));
    // The fourth penguin was not measured.
    for (const way of WAYS) expect((await predicted(db, way))[3]).toEqual([4, near(mean)]);

    await db.glm({ ...keys, target: 'sex', incolumn: 'bill_depth_mm' });
    expect(await param('commonestclass')).toBe('male');
    await db.glm({ ...keys, target: 'island', family: 'multinomial', incolumn: 'bill_depth_mm' });
    expect(await param('commonestclass')).toBe('Biscoe');
    const expected = (await predicted(db, { prob: true })).map(([id, label, prob]) => [id, label, near(prob)]);
    expect(await predicted(db, { prob: true, view: true })).toEqual(expected);
  });
});
