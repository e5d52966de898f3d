import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines } from '../support/engines.js';
import { createTable, failure, select, selectValue, tableNames } from '../support/tables.js';
import { KEYS, makeTable, mean, predictions, rmse } from './problem.js';

const curve = (random) => {
  const [a, b] = [random(), random()];
  return { a, b, y: 10 * a + 3 * Math.sin(12 * a) - 5 * b + 2 * (random() - 0.5) };
};
const twoClasses = (random) => {
  const { a, b, y } = curve(random);
  return { a, b, y: y + 6 * (random() - 0.5) > 2.5 ? 'yes' : 'no' };
};
const NOISE = 2 / Math.sqrt(12);
const param = (db, name) => selectValue(db, `SELECT value FROM m_params WHERE name = '${name}'`);
const importance = (db, name) => selectValue(db, `SELECT importance FROM m_columns WHERE columnname = '${name}'`);
const FEW = { ...KEYS, numtrees: 20 };

onEngines(['duckdb'], 'training an ensemble', (context) => {
  test.each(['regboost', 'regforest'])('%s with no keys comes close to the noise on new rows', async (method) => {
    const { db } = context;
    await makeTable(db, 't', 2000, 1, curve);
    const fresh = await makeTable(db, 'fresh', 1000, 2, curve);
    await db[method](KEYS);
    const found = rmse(await predictions(db, 'fresh'), fresh);
    expect(found).toBeLessThan(1.25 * NOISE);
    const estimate = await selectValue(db, 'SELECT validloss FROM m_history ORDER BY round DESC LIMIT 1');
    expect(Math.abs(estimate / found - 1)).toBeLessThan(0.1);
  });

  test.each(['decboost', 'decforest'])('%s keeps to numtrees, maxdepth, minleaf and maxbins', async (method) => {
    const { db } = context;
    await makeTable(db, 't', 1000, 1, twoClasses);
    const { rows } = await db[method]({ ...KEYS, numtrees: 30, maxdepth: 4, minleaf: 25, maxbins: 5 });
    const [[nodes, least, thresholds]] = await select(
      db,
      "SELECT count(*), min(size), count(DISTINCT threshold) FILTER (columnname = 'a') FROM m_nodes",
    );
    expect(rows).toEqual([{ NUMTREES: 30, NUMNODES: nodes }]);
    expect([least >= 25, thresholds, await selectValue(db, 'SELECT depth FROM m_model')]).toEqual([true, 4, 4]);
  });

  test('rowfraction and colfraction draw their shares anew for each tree', async () => {
    const { db } = context;
    await makeTable(db, 't', 4000, 1, curve);
    await db.regboost({ ...FEW, rowfraction: 0.25, colfraction: 0.5 });
    const roots = (await select(db, 'SELECT size FROM m_nodes WHERE nodeid = 1')).flat();
    expect([Math.abs(mean(roots) - 1000) < 30, new Set(roots).size > 5]).toEqual([true, true]);
    const used = await select(
      db,
      'SELECT DISTINCT string_agg(DISTINCT columnname) FROM m_nodes GROUP BY treeid ORDER BY 1',
    );
    expect(used).toEqual([['a'], ['b']]);
    await db.regforest({ ...FEW, rowfraction: 0.5 });
    const drawn = await selectValue(db, 'SELECT avg(size) FROM m_nodes WHERE nodeid = 1');
    expect(drawn / 4000).toBeCloseTo(1 - Math.exp(-0.5), 1);
  });

  test('the history holds the loss of the model after each round, and valtable picks the best', async () => {
    const { db } = context;
    const training = await makeTable(db, 't', 300, 1, curve);
    const held = await makeTable(db, 'v', 300, 2, curve);
    const keys = { ...KEYS, learnrate: 0.5, valtable: 'v', numtrees: 200 };
    const [{ NUMTREES }] = (await db.regboost({ ...keys, patience: 200 })).rows;
    const last = await select(db, 'SELECT round, trainloss, validloss FROM m_history ORDER BY validloss LIMIT 1');
    const losses = [rmse(await predictions(db), training), rmse(await predictions(db, 'v'), held)];
    expect(last).toEqual([[NUMTREES, ...losses.map((loss) => expect.closeTo(loss, 8))]]);
    await db.regboost({ ...keys, valtable: undefined });
    expect(rmse(await predictions(db, 'v'), held)).toBeGreaterThan(losses[1]);
  });

  test('after stopping on held-out rows, the model is the one that so many rounds give on all rows', async () => {
    const { db } = context;
    await makeTable(db, 't', 400, 1, twoClasses);
    const [{ NUMTREES }] = (await db.decboost({ ...KEYS, learnrate: 0.2 })).rows;
    const stopped = await select(db, 'SELECT * FROM m_nodes');
    await db.decboost({ ...KEYS, learnrate: 0.2, numtrees: NUMTREES });
    expect(NUMTREES).toBeLessThan(200);
    expect(await select(db, 'SELECT * FROM m_nodes')).toEqual(stopped);
  });

  test.each([0.1, 0.5, 0.9])('the %d quantile follows a spread that grows, whatever the outliers', async (quantile) => {
    const { db } = context;
    const rows = await makeTable(db, 't', 4000, 1, (random, at) => {
      const a = random();
      return { a, y: at % 500 === 0 ? 1e6 : 10 * a * random() };
    });
    const loss = quantile === 0.5 ? { loss: 'absolute' } : { loss: 'quantile', quantile };
    await db.regboost({ ...KEYS, ...loss, numtrees: 60, maxdepth: 3, minleaf: 100 });
    const predicted = await predictions(db);
    expect(Math.abs(mean(rows.map(({ y }, at) => Number(y < predicted[at]))) - quantile)).toBeLessThan(0.02);
    expect(mean(rows.map(({ a }, at) => Math.abs(predicted[at] - 10 * a * quantile)))).toBeLessThan(0.25);
  });

  test.each([
    ['regboost', curve, {}],
    ['regboost', curve, { loss: 'absolute' }],
    ['regboost', (random) => ({ ...curve(random), y: Math.floor(5 * random()) }), { loss: 'poisson' }],
    ['decboost', twoClasses, { maxleaves: 12 }],
  ])('monotone really is, in %s (case %#)', async (method, make, keys) => {
    const { db } = context;
    await makeTable(db, 't', 1500, 1, (random) => ({ ...make(random), ...(random() < 0.1 && { a: null }) }));
    await makeTable(db, 'grid', 2500, 1, (_, at) => ({ a: Math.floor(at / 50) / 50, b: (at % 50) / 50 }));
    const reversals = async (monotone) => {
      await db[method]({ ...KEYS, ...keys, numtrees: 40, monotone });
      await db.predict({
        model: 'm',
        intable: 'grid',
        outtable: 'o',
        replace: true,
        prob: make === twoClasses || undefined,
      });
      const score = make === twoClasses ? "CASE WHEN class = 'yes' THEN prob ELSE 1 - prob END" : 'class';
      const scores = (await select(db, `SELECT ${score} FROM o ORDER BY id`)).flat();
      expect(new Set(scores).size).toBeGreaterThan(5);
      return scores.filter((own, at) => own > scores[at + 50] + 1e-15 || (at % 50 < 49 && own + 1e-15 < scores[at + 1]))
        .length;
    };
    expect([(await reversals(undefined)) > 0, await reversals('a:up; b:down')]).toEqual([true, 0]);
  });

  test.each(['regboost', 'regforest'])(
    'in %s, a noise column of 300 values gains neither importance nor loss',
    async (method) => {
      const { db } = context;
      const make = (random) => ({ ...curve(random), noise: `n${Math.floor(300 * random())}` });
      await makeTable(db, 't', 3000, 1, make);
      const fresh = await makeTable(db, 'fresh', 2000, 2, make);
      const keys = { ...KEYS, numtrees: 100, colfraction: 1 };
      await db[method]({ ...keys, incolumn: 'noise:ignore' });
      const without = rmse(await predictions(db, 'fresh'), fresh);
      await db[method](keys);
      expect(await importance(db, 'noise')).toBeLessThan(0.01);
      expect(rmse(await predictions(db, 'fresh'), fresh)).toBeLessThan(1.02 * without);
    },
  );

  test('a nominal input splits by a set, and unseen values go where missing ones do', async () => {
    const { db } = context;
    await makeTable(db, 't', 700, 1, (_, at) => ({ c: ['p', 'q', 'r', 's', 't', 'u', null][at % 7], y: (at % 7) % 2 }));
    await db.regboost({ ...KEYS, numtrees: 1, learnrate: 1, l2: 0, rowfraction: 1 });
    expect(await select(db, 'SELECT valueset FROM m_nodes ORDER BY nodeid')).toEqual([
      ['["q","s","u"]'],
      [null],
      [null],
    ]);
    await makeTable(db, 'fresh', 4, 1, (_, at) => ({ c: ['q', 'p', null, 'new'][at] }));
    const { notices } = await db.predict({ model: 'm', intable: 'fresh', outtable: 'o' });
    expect(notices).toEqual(['Values that training never saw were taken as missing: 1 row in c.']);
    expect(await predictions(db, 'fresh')).toEqual([1, 0, 0, 0].map((value) => expect.closeTo(value, 6)));
  });

  test('dates are continuous, and nearly unique text is left out unless incolumn names it', async () => {
    const { db } = context;
    const day = (at) => new Date(Date.UTC(2024, 0, 1 + at)).toISOString().slice(0, 10);
    await makeTable(db, 't', 200, 1, (_, at) => ({ day: day(at), name: `n${at}`, y: at < 120 ? 'early' : 'late' }), {
      day: 'DATE',
    });
    const usage = () =>
      select(db, "SELECT optype, usagetype FROM m_columns WHERE columnname IN ('day', 'name') ORDER BY columnname");
    const { notices } = await db.decforest(FEW);
    expect(notices).toEqual([expect.stringMatching(/^Left out name, .*200 values in 200 rows.*incolumn=name:nom/)]);
    expect(await usage()).toEqual([
      ['continuous', 'active'],
      ['categorical', 'ignored'],
    ]);
    expect((await db.decforest({ ...FEW, incolumn: 'name' })).notices).toEqual([]);
    expect((await usage())[1]).toEqual(['categorical', 'active']);
  });

  test.each(['regboost', 'regforest'])(
    '%s does not depend on the size of the target or of the weights',
    async (method) => {
      const { db } = context;
      const rows = await makeTable(db, 'plain', 300, 1, curve);
      const scaled = async (factor, offset, weight) => {
        await db.query(`CREATE OR REPLACE TABLE t AS SELECT id, a, b, y * ${factor} + ${offset} AS y FROM plain`);
        await createTable(
          db,
          'w',
          'id INTEGER, weight FLOAT8',
          rows.map(({ id }) => [id, weight * (1 + (id % 3))]),
        );
        await db[method]({ ...KEYS, numtrees: 5, maxdepth: 3, weights: 'w' });
        return (await predictions(db)).map((value) => (value - offset) / factor);
      };
      const expected = (await scaled(1, 0, 1)).map((value) => expect.closeTo(value, 3));
      for (const sizes of [
        [1e300, 0, 1e-200],
        [1e-250, 0, 1e200],
        [1, 1e11, 1],
      ])
        expect(await scaled(...sizes)).toEqual(expected);
    },
  );

  test.each(['regboost', 'regforest'])(
    '%s copes with a constant target, an empty column and a single row',
    async (method) => {
      const { db } = context;
      for (const count of [50, 1]) {
        await makeTable(db, 't', count, 1, (random) => ({ a: random(), b: null, c: null, y: 0.1 }), { c: 'TEXT' });
        const { notices } = await db[method](KEYS);
        expect(notices).toEqual([expect.stringContaining('No tree has a split')]);
        expect(await predictions(db)).toEqual(Array(count).fill(0.1));
      }
    },
  );

  test('names maxdepth when that leaves no room for a split', async () => {
    const { db } = context;
    await createTable(
      db,
      't',
      'id INTEGER, a INTEGER, y INTEGER',
      Array.from({ length: 20 }, (_, id) => [id, id, id]),
    );
    const { notices } = await db.regboost({
      model: 'm',
      intable: 't',
      id: 'id',
      target: 'y',
      numtrees: 2,
      maxdepth: 1,
    });
    expect(notices).toContainEqual(expect.stringContaining('one split needs maxdepth=2'));
  });

  test('a forest on very few rows still gives probabilities that add up to 1', async () => {
    const { db } = context;
    await makeTable(db, 't', 3, 1, (_, at) => ({ a: at, y: 'pqr'[at] }));
    await db.decforest({ ...KEYS, rowfraction: 0.3 });
    await db.predict({ model: 'm', intable: 't', outtable: 'o', outtableprob: 'p' });
    expect((await select(db, 'SELECT sum(prob) FROM p GROUP BY id')).flat()).toEqual(
      Array(3).fill(expect.closeTo(1, 8)),
    );
  });

  test.each([
    ['decboost', { target: 'one' }, 'INVALID_DATA', "one is 'same' in every row"],
    ['regboost', { loss: 'poisson' }, 'INVALID_DATA', 'never negative, but y holds -'],
    ['regforest', { target: 'huge' }, 'INVALID_DATA', 'Rescale it'],
    ['regboost', { target: 'tiny' }, 'INVALID_DATA', 'differ by too little'],
    ['regforest', { target: 'three' }, 'UNSUPPORTED_TYPE', 'Use DECFOREST'],
    ['regboost', { loss: 'quantile' }, 'MISSING_PARAMETER', 'quantile=0.9'],
    ['regboost', { quantile: 0.9 }, 'INVALID_PARAMETER', 'goes with loss=quantile'],
    ['regboost', { loss: 'quantile', quantile: 1 }, 'INVALID_PARAMETER', 'above 0 and below 1'],
    ['regboost', { learnrate: 0 }, 'INVALID_PARAMETER', 'above 0 and up to 1'],
    ['regboost', { monotone: 'three:up' }, 'INVALID_PARAMETER', 'three is nominal'],
    ['regboost', { monotone: 'a:up; a:down' }, 'INVALID_PARAMETER', 'a is named twice'],
    ['regboost', { monotone: 'a' }, 'INVALID_PARAMETER', 'a:up; b:down'],
    ['decboost', { target: 'three', monotone: 'a:up' }, 'INVALID_PARAMETER', 'has 3 classes'],
    ['regforest', { numtrees: 100_000, minleaf: 1 }, 'LIMIT_EXCEEDED', '10,000,000 nodes'],
  ])('%s with %j is refused, and leaves nothing', async (method, keys, code, words) => {
    const { db } = context;
    await makeTable(db, 't', 300, 1, (random, at) => ({
      ...curve(random),
      one: 'same',
      three: 'pqr'[at % 3],
      huge: at * 1e305,
      tiny: at * 1e-300,
    }));
    const error = await failure(db[method]({ ...KEYS, ...keys }));
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
    expect(await tableNames(db)).toEqual(['t']);
  });
});

// One thread takes so many rows in two stretches, and several threads in one each.
describe('an ensemble on worker threads', () => {
  const open = async (threads, order) => {
    const db = await connect(':memory:', { threads });
    onTestFinished(() => db.close());
    await db.query(`CREATE TABLE t AS SELECT *, (y > 900)::INT + (y > 1400)::INT AS k FROM (
      SELECT range AS id, nullif(hash(id) % 1000, 7) / 7 AS a, 'c' || hash(id + 1) % 30 AS c, hash(id) % 1000 + hash(id + 1) % 30 * 20 + hash(id + 2) % 300 AS y
      FROM range(80001)) ORDER BY ${order}`);
    return db;
  };

  test.each([
    ['decboost', { target: 'k', incolumn: 'y:ignore', numtrees: 6, patience: 2 }],
    ['regboost', { loss: 'absolute', numtrees: 6, maxleaves: 20 }],
    ['decforest', { target: 'k', incolumn: 'y:ignore', numtrees: 7, minleaf: 200 }],
  ])('%s is the same on 1, 2 and 3 of them, in any row order', async (method, keys) => {
    const models = [];
    for (const [threads, order] of [
      [1, 'id'],
      [2, 'a'],
      [3, 'hash(id)'],
    ]) {
      const db = await open(threads, order);
      await db[method]({ ...KEYS, ...keys });
      models.push(await Promise.all(['nodes', 'history', 'columns'].map((suffix) => select(db, `FROM m_${suffix}`))));
    }
    expect(models[0][0].length).toBeGreaterThan(100);
    expect(models.slice(1)).toEqual([models[0], models[0]]);
  });

  /** Enough rows and trees for two threads to help. */
  const MANY_TREES = [
    ['regboost', { numtrees: 300, maxdepth: 4, learnrate: 0.1 }],
    ['decforest', { target: 'k', incolumn: 'y:ignore', numtrees: 300, minleaf: 2 }],
  ];
  const trainedOnFew = async (threads, method, keys) => {
    const db = await open(threads, 'id');
    await db.query('CREATE TABLE few AS FROM t WHERE id < 1000');
    await db[method]({ ...KEYS, intable: 'few', ...keys });
    return db;
  };

  test.each(MANY_TREES)('%s scores the same on 1 and 3 of them', async (method, keys) => {
    const answers = [];
    for (const threads of [1, 3]) {
      const db = await trainedOnFew(threads, method, keys);
      await db.predict({ model: 'm', intable: 't', outtable: 'scored', prob: method === 'decforest' });
      const scored = await select(db, 'SELECT count(DISTINCT class), sum(hash(scored))::VARCHAR FROM scored');
      answers.push([...scored, (await db.evaluate({ model: 'm', intable: 't' })).rows]);
    }
    expect(Number(answers[0][0][0])).toBeGreaterThan(2);
    expect(answers[1]).toEqual(answers[0]);
  });

  test('can be cancelled while it scores', async () => {
    const db = await trainedOnFew(3, ...MANY_TREES[0]);
    const controller = new AbortController();
    const onProgress = ({ phase, fraction }) => phase === 'scoring' && fraction > 0 && controller.abort();
    const call = db.predict(
      { model: 'm', intable: 't', outtable: 'scored' },
      { signal: controller.signal, onProgress },
    );
    expect((await failure(call)).code).toBe('CANCELLED');
    expect(await tableNames(db)).not.toContain('scored');
  });

  test.each([
    ['regboost', 'boosting'],
    ['regforest', 'growing'],
  ])('%s reports its progress, and cancelling it keeps the old model', async (method, busy) => {
    const db = await open(2, 'id');
    await db[method]({ ...KEYS, numtrees: 1, maxdepth: 2 });
    const controller = new AbortController();
    const onProgress = ({ phase, fraction }) => phase === busy && fraction > 0 && controller.abort();
    const call = db[method]({ ...KEYS, numtrees: 100_000, maxdepth: 3 }, { signal: controller.signal, onProgress });
    expect([(await failure(call)).code, await param(db, 'numtrees')]).toEqual(['CANCELLED', '1']);
  });
});
