import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, selectValue } from '../support/tables.js';

const figures = JSON.parse(readFileSync(new URL('reference/figures.json', import.meta.url), 'utf8'));
const near = (values) => values.map((value) => expect.closeTo(value, 10));
const TRAIN = { model: 'm', intable: 't', id: 'id', target: 'y', replace: true };
const SCORE = { model: 'm', intable: 't', outtable: 'o', outtableprob: 'p', replace: true };
const WAYS = [{ execution: 'memory' }, { execution: 'pushdown' }, { view: true }];

const REFERENCE_COLUMNS = 'id INTEGER, word TEXT, code INTEGER, x FLOAT8, y INTEGER';
const REFERENCE_ROWS = Array.from({ length: 300 }, (_, at) => {
  const n = at + 1;
  const y = (Math.floor((n * n) / 7) + Math.floor(n / 50)) % 3;
  const word = "a'bcd"[(y + Math.floor(((n * n) % 5) / 2)) % 5];
  return [n, word, (Math.floor(n / 3) + y * (n % 2)) % 4, ((n * 37) % 101) + 30 * y + n / 1024, y];
});

/** With two bins, the limit of x is 5. */
async function trainByHand(db) {
  const columns = 'id INTEGER, sky TEXT, x FLOAT8, y TEXT';
  const rows = [
    ['sun', 0, 'yes'],
    ['sun', 5, 'yes'],
    [null, 10, 'yes'],
    ['rain', 7, 'no'],
    ['sun', null, 'no'],
    ['fog', 99, null],
  ];
  await createTable(db, 't', columns, numbered(rows));
  await createTable(
    db,
    'fresh',
    'id INTEGER, sky TEXT, x FLOAT8',
    numbered([
      ['sun', 5],
      ['rain', 50],
      ['fog', null],
    ]),
  );
  return db.naivebayes({ ...TRAIN, bins: 2 });
}
// yes against no: 3/5 * 2/2 * 2/3 to 2/5 * 1/2 * 0.5/1; 3/5 * 0.5/2 * 1/3 to 2/5 * 1/2 * 1/1; and the priors alone.
const YES_BY_HAND = [0.8, 0.2, 0.6];

const countsOf = (db) => select(db, 'SELECT * FROM m_model ORDER BY 1, 2, 3');
const probabilities = async (db, where) =>
  (await select(db, `SELECT prob FROM p WHERE ${where} ORDER BY id, class`)).flat();

onEveryEngine('naive Bayes', (context) => {
  test('counts and scores a small table as by hand', async () => {
    const { db } = context;
    expect((await trainByHand(db)).rows).toEqual([{ NUMCLASSES: 2, NUMINPUTS: 2 }]);
    expect(await select(db, 'SELECT * FROM m_discranges')).toEqual([['x', 5]]);
    expect(await countsOf(db)).toEqual([
      ['sky', 'rain', 'no', 1, 2, 2, 5],
      ['sky', 'rain', 'yes', 0, 2, 3, 5],
      ['sky', 'sun', 'no', 1, 2, 2, 5],
      ['sky', 'sun', 'yes', 2, 2, 3, 5],
      ['x', '1', 'no', 0, 1, 2, 5],
      ['x', '1', 'yes', 2, 3, 3, 5],
      ['x', '2', 'no', 1, 1, 2, 5],
      ['x', '2', 'yes', 1, 3, 3, 5],
    ]);
    for (const way of WAYS) {
      await db.predict({ ...SCORE, intable: 'fresh', ...way });
      expect(await probabilities(db, "class = 'yes'")).toEqual(near(YES_BY_HAND));
      expect((await select(db, 'SELECT class FROM o ORDER BY id')).flat()).toEqual(['yes', 'no', 'yes']);
    }
    const exported = async (keys) => {
      const [sql] = Object.values((await db.exportSql({ model: 'm', ...keys })).rows[0]);
      const { rows } = await (db.native ?? db.query).call(db, `SELECT ${sql} AS answer FROM fresh ORDER BY id`);
      return rows.map(({ answer }) => answer);
    };
    expect(await exported({})).toEqual(['yes', 'no', 'yes']);
    expect(await exported({ positive: 'yes' })).toEqual(near(YES_BY_HAND));
  });

  test("agrees with scikit-learn's CategoricalNB", async () => {
    const { db } = context;
    await createTable(db, 't', REFERENCE_COLUMNS, REFERENCE_ROWS);
    const keys = { ...TRAIN, incolumn: 'code:nom', bins: 7 };
    await db.naivebayes(keys);
    expect((await select(db, 'SELECT break FROM m_discranges ORDER BY 1')).flat()).toEqual(near(figures.limits));
    await db.predictNaivebayes({ ...SCORE, mestimation: true });
    expect(await probabilities(db, 'id <= 20')).toEqual(near(figures.probabilities));
    await db.naivebayes({ ...keys, mestimation: true, execution: 'pushdown' });
    expect((await db.evaluate({ model: 'm', intable: 't' })).rows[0].ACC).toBeCloseTo(figures.accuracy, 12);
    await db.naivebayes({ ...keys, mestimation: true, weights: 'balanced' });
    await db.predict({ ...SCORE, execution: 'pushdown' });
    expect(await probabilities(db, 'id <= 20')).toEqual(near(figures.balanced));
  });

  test.for([
    ['ewn', 'ewdiscNice'],
    ['ef', 'efdisc'],
    ['em', 'emdisc'],
  ])('disc=%s gives one model in any mode and row order', async ([disc, method]) => {
    const { db } = context;
    await createTable(db, 't', REFERENCE_COLUMNS, REFERENCE_ROWS);
    await createTable(db, 'backwards', REFERENCE_COLUMNS, REFERENCE_ROWS.toReversed());
    await db.naivebayes({ ...TRAIN, disc, execution: 'memory' });
    const counts = await countsOf(db);
    await db.naivebayes({ ...TRAIN, disc, intable: 'backwards', execution: 'pushdown' });
    expect(await countsOf(db)).toEqual(counts);
    await db[method]({ intable: 't', incolumn: 'code; x', outtable: 'b', ...(disc === 'em' && { target: 'y' }) });
    const limits = await select(db, 'SELECT * FROM b ORDER BY 1, 2');
    expect(limits.length).toBeGreaterThan(1);
    expect(await select(db, 'SELECT * FROM m_discranges ORDER BY 1, 2')).toEqual(limits);
  });

  test('one class is always predicted, and a table with nothing to learn from is refused', async () => {
    const { db } = context;
    const columns = 'id INTEGER, x FLOAT8, y TEXT';
    await createTable(
      db,
      't',
      columns,
      numbered([
        [1, 'a'],
        [2, 'a'],
      ]),
    );
    await db.naivebayes(TRAIN);
    for (const way of WAYS) {
      await db.predict({ ...SCORE, ...way });
      expect(await select(db, 'SELECT class, prob FROM p')).toEqual([
        ['a', 1],
        ['a', 1],
      ]);
    }
    expect((await db.evaluate({ model: 'm', intable: 't' })).rows[0].ACC).toBe(1);
    await createTable(db, 'no_rows', columns, []);
    await createTable(db, 'no_values', columns, [[1, null, 'a']]);
    for (const intable of ['no_rows', 'no_values'])
      expect((await failure(db.naivebayes({ ...TRAIN, intable }))).code).toBe('NO_ROWS');
  });

  test('takes 10,000 levels, but leaves them out unless they are named', async () => {
    const { db } = context;
    const rows = Array.from({ length: 10_000 }, (_, at) => [`level ${at}`, 1, at % 2]);
    await createTable(db, 't', 'id INTEGER, word TEXT, x FLOAT8, y INTEGER', numbered(rows));
    expect((await db.naivebayes(TRAIN)).rows[0].NUMINPUTS).toBe(1);
    await db.naivebayes({ ...TRAIN, incolumn: 'word:nom', execution: 'pushdown' });
    for (const execution of ['memory', 'pushdown']) {
      await db.predict({ ...SCORE, outtableprob: undefined, prob: true, execution });
      // One row against half a row.
      const right = 'SELECT count(*) FROM o WHERE class = (id - 1) % 2 AND abs(prob * 3 - 2) < 1e-9';
      expect(await selectValue(db, right)).toBe(10_000);
    }
  });
});

onEngines(['duckdb'], 'a stored naive Bayes model', (context) => {
  test('is printed, reported, judged, moved and loaded', async () => {
    const { db } = context;
    await trainByHand(db);
    const lines = (await db.printModel({ model: 'm' })).rows.map(({ LINE }) => LINE.trim().split(/ {2,}/));
    expect(lines).toContainEqual(["'rain'", '0.5', '0.25']);
    expect(lines).toContainEqual(['<= 5', '0.5', '0.6667']);
    const [page] = Object.values((await db.exportReport({ model: 'm', testtable: 't' })).rows[0]);
    expect(page).toContain('Likelihoods of sky');
    expect((await db.roc({ model: 'm', intable: 't' })).rows).toContainEqual(
      expect.objectContaining({ THRESHOLD: expect.closeTo(0.8, 10), TP: 2, FP: 0 }),
    );
    const [json] = Object.values((await db.exportModel({ model: 'm' })).rows[0]);
    await db.importModel({ model: 'moved', json });
    const loaded = await db.loadModel('moved');
    expect(loaded.predict({ sky: 'rain', x: 50 })).toBe('no');
    expect(loaded.probabilities({ sky: 'sun', x: 5 }).yes).toBeCloseTo(0.8, 10);
    expect(loaded.probabilities({ sky: 'fog', x: null }).yes).toBeCloseTo(0.6, 10);
  });

  test('refuses more counts than a model may hold', async () => {
    const { db } = context;
    await db.query('CREATE TABLE t AS SELECT i AS id, i AS code, i % 500 AS y FROM range(10000) AS r (i)');
    for (const execution of ['memory', 'pushdown']) {
      const { message } = await failure(db.naivebayes({ ...TRAIN, incolumn: 'code:nom', execution }));
      expect(message).toContain('incolumn=code:ignore');
    }
  });

  test.for([
    'DELETE FROM m_model',
    'DELETE FROM m_discranges',
    "DELETE FROM m_model WHERE val = 'rain' AND class = 'yes'",
    'UPDATE m_model SET classvalcount = classvalcount + 1',
    'UPDATE m_model SET classcount = NULL',
    "UPDATE m_model SET attribute = 'other' WHERE attribute = 'sky'",
  ])('is called damaged after %s', async (edit) => {
    const { db } = context;
    await trainByHand(db);
    await db.query(edit);
    expect((await failure(db.loadModel('m'))).code).toBe('DAMAGED_MODEL');
  });
});
