import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';
import { createRows, ENSEMBLES, FRESH, FRESH_OBJECTS, predicted, rowsIn, TRAINING_KEYS, WORDS } from './scored-rows.js';

const [[, , TWO_CLASSES], [, , THREE_CLASSES], [, , NUMBER]] = ENSEMBLES;
const TREE = { ...TRAINING_KEYS, target: 'flag' };

/** Libraries differ in the last digits of exp. */
const nearly = (rows) =>
  rows.map((row) => row.map((cell) => (typeof cell === 'number' ? expect.closeTo(cell, 13) : cell)));

async function exported(db, keys) {
  const [{ SQL }] = (await db.exportSql({ model: 'm', ...keys })).rows;
  return rowsIn(db, `(SELECT id, ${SQL} AS predicted FROM fresh) AS scored`);
}

onEveryEngine('the kernel and SQL agree', (context) => {
  test.for(ENSEMBLES)('on %s', async ([, method, keys]) => {
    const { db } = context;
    await createRows(db);
    await db[method](keys);
    const classifies = method.startsWith('dec');
    const positive = keys.target === 'y' ? WORDS[1] : 'no';
    const more = classifies ? { prob: true, positive, outtableprob: 'every' } : {};
    const same = method.endsWith('forest') || (!classifies && !keys.loss) ? (rows) => rows : nearly;
    const expected = await predicted(db, more);
    const every = classifies && (await rowsIn(db, 'every'));
    expect(new Set(expected.map(([, prediction]) => prediction)).size).toBeGreaterThan(1);

    for (const way of [{ execution: 'pushdown' }, { view: true }]) {
      expect(await predicted(db, { ...more, ...way })).toEqual(same(expected));
      if (every) expect(await rowsIn(db, 'every')).toEqual(same(every));
    }
    expect(await exported(db)).toEqual(same(expected.map(([id, prediction]) => [id, prediction])));
    const loaded = await db.loadModel('m');
    expect(FRESH_OBJECTS.map(loaded.predict)).toEqual(expected.map(([, prediction]) => prediction));
    if (!classifies) return;
    expect(await exported(db, { positive })).toEqual(same(expected.map(([id, , , score]) => [id, score])));
    expect(every.map(([id, label]) => loaded.probabilities(FRESH_OBJECTS[id - 1])[label])).toEqual(
      every.map(([, , p]) => p),
    );
  });

  test.for([
    ['a tree', 'dectree', TREE],
    ['a forest', 'decforest', { ...TWO_CLASSES }],
  ])('on the threshold of %s, which a score reaches by equalling it', async ([, method, keys]) => {
    const { db } = context;
    await createRows(db);
    await db[method](keys);
    const usual = await predicted(db, { prob: true, positive: 'no' });
    for (const [, label, prob, score] of usual) expect(score).toBeCloseTo(label === 'no' ? prob : 1 - prob, 14);
    const threshold = usual.map(([, , , score]) => score).sort((a, b) => a - b)[25];
    const choice = { positive: 'no', threshold };
    const expected = usual.map(([id, , , score]) => [id, score >= threshold ? 'no' : 'yes', score]);
    const classes = expected.map(([id, label]) => [id, label]);
    expect(classes).not.toEqual(usual.map(([id, label]) => [id, label]));

    for (const way of [{}, { execution: 'pushdown' }])
      expect(await predicted(db, { ...choice, ...way })).toEqual(expected);
    expect(await exported(db, choice)).toEqual(classes);
    expect(await exported(db, { positive: 'no' })).toEqual(expected.map(([id, , score]) => [id, score]));
    const { predict, score } = await db.loadModel('m', choice);
    expect(FRESH_OBJECTS.map((row, at) => [at + 1, predict(row), score(row)])).toEqual(expected);

    const { notices } = await db.predict({ model: 'm', intable: 'fresh', outtable: 'alone', threshold: 0 });
    expect(notices).toContain('The positive class is yes. Name another with positive.');
    expect(await rowsIn(db, 'alone')).toEqual(FRESH.map(([id]) => [id, 'yes']));
  });

  test('on the rows with values that training never saw', async () => {
    const { db } = context;
    await createRows(db);
    await db.regforest({ ...TRAINING_KEYS, target: 'amount', numtrees: 10, colfraction: 0.2 });
    const [words, rates] = [(row) => row.word === 'unseen', (row) => row.rate === 7].map(
      (is) => FRESH_OBJECTS.filter(is).length,
    );
    for (const execution of ['memory', 'pushdown']) {
      const { notices } = await db.predict({ model: 'm', intable: 'fresh', outtable: execution, execution });
      expect(notices).toEqual([
        `Values that training never saw were taken as missing: ${words} rows in word and ${rates} rows in rate.`,
      ]);
    }
  });

  test('on a model without a split, and on classes that are numbers', async () => {
    const { db } = context;
    await createTable(
      db,
      'fresh',
      'id INTEGER, x INTEGER, y INTEGER',
      numbered([
        [1, 10],
        [2, 20],
        [3, 20],
      ]),
    );
    await db.decboost({ model: 'm', intable: 'fresh', id: 'id', target: 'y', numtrees: 2, rowfraction: 1 });
    const expected = [1, 2, 3].map((id) => [id, 20, expect.closeTo(1 / 3, 3)]);
    for (const way of [{}, { view: true }]) expect(await predicted(db, { positive: '10.0', ...way })).toEqual(expected);
    expect(await exported(db)).toEqual([1, 2, 3].map((id) => [id, 20]));
  });
});

onEveryEngine('append=true', (context) => {
  test('creates the tables, adds to them either way, and refuses other columns', async () => {
    const { db } = context;
    await createRows(db);
    await db.decforest(TWO_CLASSES);
    const once = await predicted(db);
    const keys = { model: 'm', intable: 'fresh', outtable: 'history', outtableprob: 'every', append: true };
    for (const execution of ['memory', 'pushdown', 'memory']) {
      expect((await db.predict({ ...keys, execution })).rows).toEqual([{ NUMRECORDS: FRESH.length }]);
    }
    const tables = await tableNames(db);
    expect(tables.filter((name) => !name.startsWith('m_'))).toEqual([
      'espalier_models',
      'every',
      'fresh',
      'history',
      'scored',
      't',
    ]);
    expect((await failure(db.predict({ ...keys, execution: 'pushdown', prob: true }))).message).toMatch(
      /history has the columns \(id INTEGER, class VARCHAR\), and this call writes \(id INTEGER, class VARCHAR, prob DOUBLE\)/i,
    );
    expect(await rowsIn(db, 'history')).toEqual(once.flatMap((row) => [row, row, row]));
    expect(await rowsIn(db, 'every')).toHaveLength(6 * FRESH.length);
    expect(await tableNames(db)).toEqual(tables);
  });
});

onEngines(['duckdb'], 'PREDICT', (context) => {
  test('serves trees and k-means as their own routines do', async () => {
    const { db } = context;
    await createRows(db);
    for (const [kind, keys, more] of [
      ['Dectree', TREE, { prob: true, positive: 'yes', threshold: 0.2 }],
      ['Regtree', { ...TREE, target: 'amount' }],
      ['Kmeans', { ...TRAINING_KEYS, maxdepth: undefined }],
    ]) {
      await db[kind.toLowerCase()](keys);
      await db[`predict${kind}`]({ model: 'm', intable: 'fresh', outtable: kind, ...more });
      expect(await predicted(db, more)).toEqual(await select(db, `SELECT * FROM ${kind} ORDER BY id`));
    }
  });

  test('refuses by name what a model cannot do, and writes nothing', async () => {
    const { db } = context;
    await createRows(db);
    await db.decboost({ ...THREE_CLASSES, model: 'three' });
    await db.regboost({ ...NUMBER, model: 'number' });
    await db.kmeans({ ...TRAINING_KEYS, maxdepth: undefined, model: 'clusters' });
    await db.dectree({ ...TRAINING_KEYS, target: THREE_CLASSES.target, model: 'tree' });
    await db.query('CREATE VIEW live AS SELECT 1 AS id');
    const tables = await tableNames(db);
    for (const [keys, code, words] of [
      [{ model: 'number', prob: true }, 'WRONG_MODEL_KIND', 'prob: number predicts no classes'],
      [{ model: 'number', outtableprob: 'p' }, 'WRONG_MODEL_KIND', 'outtableprob: number predicts no classes'],
      [{ model: 'clusters', positive: 1 }, 'WRONG_MODEL_KIND', 'positive: clusters predicts no classes'],
      [{ model: 'clusters', threshold: 0.5 }, 'WRONG_MODEL_KIND', 'threshold: clusters predicts no classes'],
      [{ model: 'tree', execution: 'memory' }, 'WRONG_MODEL_KIND', 'execution=memory: tree is a Decision Tree model'],
      [{ threshold: 0.5 }, 'INVALID_PARAMETER', 'It needs two classes, and three has 3'],
      [{ positive: 'maybe' }, 'INVALID_PARAMETER', 'positive=maybe: three has no such class. Use <b>&amp;'],
      [{ view: true, execution: 'memory' }, 'INVALID_PARAMETER', 'execution=memory does not go with view=true'],
      [{ view: true, append: true }, 'INVALID_PARAMETER', 'append=true does not go with view=true'],
      [{ replace: true, append: true }, 'INVALID_PARAMETER', 'Keep one'],
      [{ outtable: 'live', append: true }, 'INVALID_PARAMETER', 'live is a view'],
      [{ outtable: 'fresh', append: true }, 'INVALID_PARAMETER', 'fresh is an input of this call'],
    ]) {
      const error = await failure(db.predict({ model: 'three', intable: 'fresh', outtable: 'scored', ...keys }));
      expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    }
    expect(await tableNames(db)).toEqual(tables);
    expect((await failure(db.loadModel('number', { positive: 1 }))).code).toBe('WRONG_MODEL_KIND');
  });

  test('refuses SQL for a model that is too large, and names the other way', async () => {
    const { db } = context;
    await createRows(db);
    await db.regboost({ ...NUMBER, numtrees: 1 });
    await db.query(`
      INSERT INTO m_nodes SELECT m_nodes.* REPLACE (CAST(copy AS INTEGER) AS treeid) FROM m_nodes, generate_series(2, 44000) AS copies (copy);
      UPDATE m_model SET numtrees = 44000, numnodes = (SELECT count(*) FROM m_nodes)`);
    expect(await failure(predicted(db, { view: true }))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringMatching(
        /1,000,000 nodes .* Leave out view and execution, and PREDICT scores the rows in memory/,
      ),
    });
  });
});
