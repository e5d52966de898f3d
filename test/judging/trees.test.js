import { expect, test } from 'vitest';
import { makeTable } from '../ensembles/problem.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select } from '../support/tables.js';

const KEYS = { model: 'm', intable: 't', id: 'id', target: 'y', replace: true, execution: 'memory' };

/** The chance of a yes rises with `a`, but never to a half, so no split changes the likelier class. */
const rare = (random) => {
  const a = random();
  return { a, b: random(), y: random() < 0.2 * a * a ? 'yes' : 'no' };
};

onEveryEngine('weights=balanced', (context) => {
  test('gives every class the same weight, unless a table has that name', async () => {
    const { db } = context;
    await makeTable(db, 't', 500, 1, rare);
    const shares = async () =>
      (await select(db, 'SELECT relfrequency FROM m_discrete_statistics WHERE nodeid = 1 ORDER BY value')).flat();
    const { notices } = await db.dectree({ ...KEYS, weights: 'balanced' });
    expect(notices).toEqual([expect.stringContaining('probabilities no longer match')]);
    expect(await shares()).toEqual([expect.closeTo(0.5, 12), expect.closeTo(0.5, 12)]);
    await db.decboost({ ...KEYS, model: 'e', weights: 'balanced', numtrees: 1 });
    expect(await select(db, 'SELECT base FROM e_model')).toEqual([[expect.closeTo(0, 6)]]);
    await createTable(db, 'balanced', 'class TEXT, weight FLOAT8', [['yes', 1]]);
    expect((await db.dectree({ ...KEYS, weights: 'balanced', minimprove: 0 })).notices).toEqual([]);
    expect((await shares())[1]).toBeLessThan(0.1);
  });
});

onEngines(['duckdb'], 'pruning by probabilities', (context) => {
  const GROWTH = { ...KEYS, minimprove: 0, minsplit: 40, minleaf: 20, maxdepth: 6 };

  test.each([
    ['auc', 'AUC', 1],
    ['logloss', 'LOGLOSS', -1],
  ])('qmeasure=%s keeps what ranks a rare class, which accuracy prunes away', async (qmeasure, column, better) => {
    const { db } = context;
    await makeTable(db, 't', 3000, 1, rare);
    await makeTable(db, 'v', 3000, 2, rare);
    const trained = async (keys) => {
      const [{ NUMNODES }] = (await db.dectree({ ...GROWTH, ...keys })).rows;
      return { nodes: NUMNODES, quality: better * (await db.evaluate({ model: 'm', intable: 'v' })).rows[0][column] };
    };
    const [whole, byAccuracy, pruned] = [
      await trained({}),
      await trained({ valtable: 'v' }),
      await trained({ valtable: 'v', qmeasure }),
    ];
    expect([byAccuracy.nodes, pruned.nodes > 1 && pruned.nodes < whole.nodes]).toEqual([1, true]);
    expect(pruned.quality).toBeGreaterThan(Math.max(whole.quality, byAccuracy.quality));

    const byFolds = await trained({ folds: 4, qmeasure });
    expect(byFolds.quality).toBeGreaterThan(byAccuracy.quality);
    const path = await select(db, 'SELECT * FROM m_cv ORDER BY penalty');
    const own = (await db.evaluate({ model: 'm', intable: 't' })).rows[0][column];
    expect(path.find((row) => row[4] === 1)[2]).toBeCloseTo(qmeasure === 'auc' ? 1 - own : own, 9);
    await trained({ folds: 4, qmeasure, execution: 'pushdown' });
    expect(await select(db, 'SELECT * FROM m_cv ORDER BY penalty')).toEqual(
      path.map((row) => row.map((value) => expect.closeTo(value, 9))),
    );
  });

  test('qmeasure=auc needs two classes', async () => {
    await makeTable(context.db, 't', 90, 1, (_, at) => ({ a: at, y: 'pqr'[Math.floor(at / 30)] }));
    expect((await failure(context.db.dectree({ ...KEYS, folds: 3, qmeasure: 'auc' }))).message).toContain(
      'Use qmeasure=logloss',
    );
  });
});

onEngines(['duckdb'], "where a tree's defaults hurt", (context) => {
  const day = (at) => new Date(Date.UTC(2024, 0, 1 + (at % 30))).toISOString().slice(0, 10);

  test.each([
    ['a date', (_, at) => ({ d: day(at), y: at % 30 < 9 ? 'p' : 'q' }), {}, { incolumn: 'd:cont' }],
    ['a rare class', rare, { minimprove: 0.16 }, { weights: 'balanced' }],
    [
      'many values',
      (_, at) => ({ c: `c${at % 60}`, y: at % 2 ? 'p' : 'q' }),
      { nomsplit: 'subset' },
      { nomsplit: 'value' },
    ],
  ])('a notice on %s names a key that helps', async (_, make, keys, remedy) => {
    const { db } = context;
    await makeTable(db, 't', 1200, 1, make, { d: 'DATE' });
    const advice = Object.entries(remedy)[0].join('=');
    expect((await db.dectree({ ...KEYS, ...keys })).notices.at(-1)).toContain(advice);
    const { notices, rows } = await db.dectree({ ...KEYS, ...keys, ...remedy });
    expect([notices.filter((text) => !text.startsWith('With weights')), rows[0].NUMNODES > 1]).toEqual([[], true]);
  });
});
