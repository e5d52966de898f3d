import { beforeEach, expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure, select, tableNames } from '../support/tables.js';
import { CLASSES, contentOf, createShop, NUMBERS, trialsOf } from './support.js';

const TREE = { ...CLASSES, maxdepth: 3, minsplit: 10 };

async function createMonths(db) {
  await createShop(db, 'shop', 150);
  await createShop(db, 'turned', 150, { seed: 2, flip: true });
}

onEveryEngine('RETRAIN', (context) => {
  beforeEach(() => createMonths(context.db));

  test('lets the new model take over only if it is no worse, and keeps the other', async () => {
    const { db } = context;
    await db.dectree({ model: 'm', ...TREE });
    await db.dectree({ model: 'direct', ...TREE, intable: 'turned' });
    const [first, second] = [await contentOf(db, 'm'), await contentOf(db, 'direct')];
    const accuracy = async (model, intable) => expect.closeTo((await db.evaluate({ model, intable })).rows[0].ACC, 9);
    const keys = { model: 'm', intable: 'turned', metric: 'acc', keep: 'other', replace: true };

    const figures = {
      METRIC: 'acc',
      OLDVALUE: await accuracy('m', 'shop'),
      NEWVALUE: await accuracy('direct', 'shop'),
    };
    expect((await db.retrain({ ...keys, testtable: 'shop' })).rows).toEqual([
      { WINNER: 'old', ...figures, NUMROWS: 150 },
    ]);
    expect([await contentOf(db, 'm'), await contentOf(db, 'other')]).toEqual([first, second]);

    expect((await db.retrain({ ...keys, testtable: 'turned' })).rows[0].WINNER).toBe('new');
    expect([await contentOf(db, 'm'), await contentOf(db, 'other')]).toEqual([second, first]);
  });

  test('names the views that still score with the old model, and refreshes them if asked', async () => {
    const { db } = context;
    const rowsOf = (name) => select(db, `SELECT * FROM ${name} ORDER BY 1, 2`);
    const scoring = { intable: 'shop', prob: true, replace: true };
    await db.dectree({ model: 'm', ...TREE });
    await db.dectree({ model: 'bystander', ...TREE });
    await db.predictDectree({ model: 'm', ...scoring, outtable: 'live', outtableprob: 'chances', view: true });
    await db.predict({ model: 'bystander', ...scoring, outtable: 'apart', view: true });
    const before = await rowsOf('live');

    const { notices } = await db.retrain({ model: 'm', intable: 'turned' });
    expect(notices).toContainEqual(expect.stringContaining('still scores in the views chances and live.'));
    expect(await rowsOf('live')).toEqual(before);

    expect((await db.retrain({ model: 'm', refresh: true })).notices).toContain(
      'Refreshed the views chances and live.',
    );
    await db.predictDectree({ model: 'm', ...scoring, outtable: 'scores', outtableprob: 'shares' });
    expect(await rowsOf('live')).toEqual(await rowsOf('scores'));
    expect(await rowsOf('chances')).toEqual(await rowsOf('shares'));
    expect(await rowsOf('live')).not.toEqual(before);
    expect(await rowsOf('apart')).toEqual(before);
  });
});

onEngines(['duckdb'], "RETRAIN's keys", (context) => {
  beforeEach(() => createMonths(context.db));

  test('says when the stored keys now mean another table, or more inputs', async () => {
    const { db } = context;
    const surprises = async (keys) =>
      (await db.retrain(keys)).notices.filter((text) => !text.startsWith('Training in'));
    await db.dectree({ model: 'm', ...TREE });
    expect(await surprises({ model: 'm' })).toEqual([]);
    await db.query('ALTER TABLE shop ADD COLUMN refund INTEGER DEFAULT 0');
    expect(await surprises({ model: 'm' })).toEqual([expect.stringContaining('also has refund among its inputs')]);

    await db.query('CREATE SCHEMA other; CREATE TABLE other.shop AS FROM shop LIMIT 100; USE other');
    expect(await surprises({ model: 'main.m' })).toEqual([
      'The stored intable has no schema, and here it means other.shop. If you mean main.shop, add intable=main.shop.',
    ]);
    expect(await surprises({ model: 'main.m', intable: 'main.shop' })).toEqual([]);
    await db.query('USE main');
  });

  test('says which model an error of the gate is about', async () => {
    const { db } = context;
    await db.dectree({ model: 'm', ...TREE });
    const intable = "(SELECT * REPLACE (CASE WHEN a < 2 THEN 'maybe' ELSE y END AS y) FROM shop)";
    const { message } = await failure(db.retrain({ model: 'm', intable, testtable: 'shop', metric: 'auc' }));
    expect(message).toMatch(/^RETRAIN: Judging the new model: .* there are 3/);
  });

  test.each([
    ['regtree', { ...NUMBERS, folds: 3, minsplit: 5 }],
    ['decboost', { ...CLASSES, numtrees: 4, monotone: 'a:up', weights: 'balanced' }],
    ['regforest', { ...NUMBERS, numtrees: 3 }],
    ['glm', { ...CLASSES, l2: 0.01, interaction: 'a*town' }],
    ['linearRegression', { ...NUMBERS, calculatediagnostics: true }],
    ['naivebayes', { ...CLASSES, disc: 'ef', bins: 4 }],
    ['kmeans', { ...CLASSES, k: 4, transform: 'S' }],
  ])('%s gives what the same call gives on the new rows, and passes its own gate', async (trainer, keys) => {
    const { db } = context;
    await db[trainer]({ model: 'm', ...keys });
    await db.query("DELETE FROM shop WHERE id % 3 = 0; CALL IDAX.RETRAIN('m')");
    await db[trainer]({ model: 'direct', ...keys });
    expect(await contentOf(db, 'm')).toEqual(await contentOf(db, 'direct'));
    const [row] = (await db.retrain({ model: 'm', testtable: 'turned' })).rows;
    expect(row).toMatchObject({ WINNER: 'new', NEWVALUE: row.OLDVALUE, OLDVALUE: expect.any(Number) });
  });

  test('a given key overrides the stored one, an empty one removes it, and defaults are chosen anew', async () => {
    const { db } = context;
    await db.regboost({ model: 'm', ...NUMBERS, numtrees: 2, maxdepth: 2 });
    await db.query("CALL IDAX.RETRAIN('model=m, NumTrees=50, maxdepth=')");
    await db.regboost({ model: 'direct', ...NUMBERS, numtrees: 50 });
    const content = await contentOf(db, 'm');
    expect(content).toEqual(await contentOf(db, 'direct'));
    expect(content.params).toMatchObject({ learnrate: '0.2', maxdepth: '6' });
  });

  test("a tuned model keeps the winner's keys, its description, and its trials while they explain it", async () => {
    const { db } = context;
    await db.tune({ model: 'm', ...TREE, modelType: 'dectree', maxdepth: '1;3', folds: 2, metric: 'acc' });
    await db.alterModel({ model: 'm', description: 'Who buys' });
    const trials = await trialsOf(db, 'm');
    await db.retrain({ model: 'm', intable: 'turned' });
    expect((await contentOf(db, 'm')).params).toMatchObject({
      maxdepth: '3',
      intable: 'turned',
      description: 'Who buys',
    });
    expect(await trialsOf(db, 'm')).toEqual(trials);
    await db.retrain({ model: 'm', maxdepth: 2 });
    expect(await tableNames(db)).not.toContain('m_TRIALS'.toLowerCase());
  });

  test('a view that cannot follow fails the whole call', async () => {
    const { db } = context;
    await db.dectree({ model: 'm', ...TREE, incolumn: 'town', coldefrole: 'ignore' });
    await db.query('CREATE TABLE towns AS SELECT id, town FROM shop');
    await db.predict({ model: 'm', intable: 'towns', outtable: 'live', view: true });
    const before = await contentOf(db, 'm');
    const error = await failure(db.retrain({ model: 'm', incolumn: 'a', refresh: true }));
    expect(error.message).toMatch(/^RETRAIN: Refreshing the view live: .*no column a/);
    expect(await contentOf(db, 'm')).toEqual(before);
  });

  test.each([
    [{ metric: 'acc' }, 'MISSING_PARAMETER', 'needs testtable'],
    [{ keep: 'M' }, 'INVALID_PARAMETER', 'the model itself'],
    [{ keep: 'other' }, 'MODEL_EXISTS', 'replace=true'],
    [{ numtrees: 3 }, 'UNKNOWN_PARAMETER', 'numtrees'],
    [{ testtable: 'turned', metric: 'mae' }, 'INVALID_PARAMETER', 'does not judge classes'],
    [{ testtable: 'turned', target: 'town' }, 'INVALID_PARAMETER', 'cannot compare'],
  ])('refuses %o', async (keys, code, words) => {
    const { db } = context;
    for (const model of ['m', 'other']) await db.dectree({ model, ...TREE });
    expect(await failure(db.retrain({ model: 'm', ...keys }))).toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });
});
