import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { KEYS, makeTable } from './problem.js';

const make = (random) => {
  const [a, c] = [random(), random() < 0.5 ? '<low>' : 'high'];
  const amount = 10 * a + (c === 'high' ? 5 : 0) + random();
  return { a, c, amount, y: amount + 8 * random() > 14 ? 'yes' : 'no', kind: `k${Math.floor(amount / 7)}` };
};

const pageOf = async (db, keys) => Object.values((await db.exportReport({ model: 'm', ...keys })).rows[0])[0];
const headingsOf = (page, level) => [...page.matchAll(new RegExp(`<h${level}>(.*?)<`, 'g'))].map(([, title]) => title);

onEngines(['duckdb'], 'the report', (context) => {
  const trained = async (method, keys) => {
    const { db } = context;
    await makeTable(db, 't', 600, 1, make);
    await makeTable(db, 'fresh', 500, 2, make);
    await db[method]({ ...KEYS, coldefrole: 'ignore', incolumn: 'a; c', ...keys });
    return [await pageOf(db, { testtable: 'fresh' }), (await db.evaluate({ model: 'm', intable: 'fresh' })).rows[0]];
  };

  test.each([
    ['decboost', { numtrees: 20 }],
    ['decforest', { numtrees: 20 }],
    ['dectree', {}],
  ])("of %s has ROC, lift and calibration, and EVALUATE's measures", async (method, keys) => {
    const [page, { ACC, AUC, LOGLOSS }] = await trained(method, keys);
    expect(headingsOf(page, 3).slice(-3)).toEqual(['ROC curve', 'Lift', 'Calibration']);
    expect(page).toContain(`<strong>${Number((100 * ACC).toFixed(1))}%</strong>`);
    for (const measure of [AUC, LOGLOSS]) expect(page).toContain(`<dd>${measure.toFixed(3)}</dd>`);
    expect(page).toContain('Always guessing no would');
    expect(page).not.toMatch(/NaN|Infinity%|<low>/);
  });

  test('of more than two classes sets the rarest against the others', async () => {
    const [page] = await trained('decboost', { target: 'kind', numtrees: 10 });
    expect(page).toContain('How well the probability of k2 sets');
  });

  test('of a regression shows the effect of each input, and without a test table its held-out loss', async () => {
    const [page, { RMSE }] = await trained('regforest', { target: 'amount', numtrees: 30 });
    expect(headingsOf(page, 2)).toEqual([
      'Column importance',
      'Effects of the main inputs',
      'Residuals',
      'Contributions',
      'Learning curve',
    ]);
    expect(page).toContain(`<strong>${Number(RMSE.toPrecision(4))}</strong>`);
    const [high, low] = ['high', '&lt;low&gt;'].map((value) =>
      Number(new RegExp(`>${value}</th><td[^>]*>([\\d.]+)`).exec(page)[1]),
    );
    expect(high - low).toBeCloseTo(5, 0);
    const untested = await pageOf(context.db, {});
    expect(headingsOf(untested, 2)).toEqual(['Column importance', 'Learning curve']);
    expect(untested).toContain('is the root mean squared error on rows that its trees had not seen');
  });
});
