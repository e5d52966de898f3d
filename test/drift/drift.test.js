import { beforeEach, expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { failure, select } from '../support/tables.js';
import { CLASSIFIER, createCustomers, driftOf, psi } from './support.js';

const REGRESSOR = { ...CLASSIFIER, target: 'amount', incolumn: 'y:ignore' };
const TRAINERS = [
  ['dectree', CLASSIFIER],
  ['naivebayes', CLASSIFIER],
  ['decforest', { ...CLASSIFIER, numtrees: 3 }],
  ['regboost', { ...REGRESSOR, numtrees: 3 }],
  ['linearRegression', REGRESSOR],
  ['kmeans', { model: 'm', intable: 'before', id: 'id', k: 3, incolumn: 'y|amount:ignore' }],
];

onEveryEngine('DRIFT', (context) => {
  beforeEach(() => createCustomers(context.db, 'before'));

  test.each(TRAINERS)('after %s finds nothing in the training rows, and calls out new values', async (method, keys) => {
    const { db } = context;
    await createCustomers(db, 'before', ({ id }) => (id % 10 === 0 ? { x: null } : {}), 800);
    await db[method](keys);
    const same = await driftOf(db, { intable: 'before' });
    expect(same.rows.map(Object.values)).toEqual([
      ['x', 0, 0.1, 0.1, null, 'stable'],
      ['plan', 0, 0, 0, 0, 'stable'],
      ['(prediction)', 0, expect.any(Number), same['(prediction)'].MISSINGBEFORE, null, 'stable'],
    ]);
    await createCustomers(db, 'after', ({ x, plan }) => ({ x: x + 1000, plan: plan.toUpperCase() }), 200);
    const moved = await driftOf(db);
    expect([moved.x.VERDICT, moved.plan.VERDICT, moved.plan.UNSEEN]).toEqual(['all new', 'all new', 1]);
    expect(moved.notices).toEqual([expect.stringMatching(/^Every value is new in x(,| and) plan/)]);
    expect(moved['(prediction)'].PSI).toBeGreaterThan(0.25);
  });

  test('gives the textbook index, against the profile and against basetable', async () => {
    const { db } = context;
    await db.dectree(CLASSIFIER);
    // Half of the lowest three tenths move to the highest, and half of plan a to plan c.
    await createCustomers(db, 'after', ({ id, x, plan }) =>
      id % 2 === 0 ? { x: x <= 30 ? 95 : x, plan: plan === 'a' ? 'c' : plan, y: null } : {},
    );
    const expected = [
      ['x', psi([0.1, 0.1, 0.1, 0.1], [0.05, 0.05, 0.05, 0.25]), 'moderate'],
      ['plan', psi([0.5, 0.3, 0.2], [0.25, 0.3, 0.45]), 'major'],
      ['(prediction)', psi([0.7, 0.3], [0.55, 0.45]), 'stable'],
    ].map(([COLUMNNAME, index, VERDICT]) => ({ COLUMNNAME, PSI: expect.closeTo(index, 12), VERDICT }));
    expect((await driftOf(db)).rows).toMatchObject(expected);
    expect((await driftOf(db, { basetable: 'before', outtable: 'log' })).rows).toMatchObject(expected);
    await driftOf(db, { outtable: 'log', append: true });
    expect(await select(db, "SELECT count(*) FROM log WHERE verdict = 'major'")).toEqual([[2]]);
  });

  test('takes the rows of all groups together, with their key as an input', async () => {
    const { db } = context;
    await db.dectree({ ...CLASSIFIER, by: 'plan' });
    await createCustomers(db, 'after', ({ plan }) => ({ plan: plan === 'c' ? 'd' : plan }));
    const expected = [
      { COLUMNNAME: 'plan', UNSEEN: 0.2, VERDICT: 'major' },
      { COLUMNNAME: 'x', PSI: 0 },
      { COLUMNNAME: '(prediction)', MISSINGBEFORE: 0, MISSINGNOW: 0.2 },
    ];
    expect((await driftOf(db)).rows).toMatchObject(expected);
    expect((await driftOf(db, { basetable: 'before' })).rows).toMatchObject(expected);
  });

  test('gives the shares of missing and unseen values', async () => {
    const { db } = context;
    await createCustomers(db, 'before', ({ id }) => (id % 10 === 0 ? { plan: null } : {}));
    await db.dectree(CLASSIFIER);
    await createCustomers(db, 'after', ({ id }) => ({ x: null, plan: [null, 'new', 'a', 'b'][id % 4] }), 100);
    const { x, plan, notices } = await driftOf(db);
    expect(plan).toMatchObject({ MISSINGBEFORE: 0.1, MISSINGNOW: 0.25, UNSEEN: 0.25, VERDICT: 'major' });
    expect(x).toMatchObject({ MISSINGBEFORE: 0, MISSINGNOW: 1, VERDICT: 'all missing' });
    expect(notices).toEqual(['Every value is missing in x.']);
  });

  test('does not take the chance of a few rows for drift', async () => {
    const { db } = context;
    await db.dectree(CLASSIFIER);
    await createCustomers(db, 'after', ({ id }) => ({ x: ((id * id * 37) % 100) + 1 }), 15);
    const { x } = await driftOf(db);
    expect([x.PSI > 0.1, x.VERDICT]).toEqual([true, 'stable']);
  });

  test('needs only the columns that the model uses, and some rows', async () => {
    const { db } = context;
    await db.dectree(CLASSIFIER);
    await db.query('CREATE TABLE after AS SELECT x FROM before; CREATE TABLE plans AS SELECT plan FROM before');
    const { rows, notices } = await driftOf(db);
    expect(rows.map(({ COLUMNNAME }) => COLUMNNAME)).toEqual(['x', '(prediction)']);
    expect(notices).toEqual(['Left out plan, which the model does not use and a table lacks.']);
    expect((await failure(driftOf(db, { intable: 'plans' }))).code).toBe('COLUMN_NOT_FOUND');
    await db.query('DELETE FROM after');
    expect((await failure(driftOf(db))).code).toBe('NO_ROWS');
  });
});
