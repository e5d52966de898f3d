import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, selectValue, tableNames } from '../support/tables.js';
import { createTables, expectContributions, FRESH, readContributions, SCORING, TRAINING } from './support.js';

const BOOSTING = { ...TRAINING, target: 'two', numtrees: 10, execution: 'memory' };

onEveryEngine('PREDICT with contributions', (context) => {
  test('keeps the largest with top, appends, and takes ids of text', async () => {
    const { db } = context;
    await createTables(db);
    await db.decboost(BOOSTING);
    const { notices } = await db.predict(SCORING);
    expect(notices).toContain('The positive class is yes. Name another with positive.');
    const expected = (await readContributions(db)).map(({ base, columns }) => {
      const ranked = Object.entries(columns).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
      const rest = ranked.slice(2).reduce((sum, [, value]) => sum + value, 0);
      return { base, columns: { ...Object.fromEntries(ranked.slice(0, 2)), '(rest)': expect.closeTo(rest, 12) } };
    });
    await db.predict({ ...SCORING, top: 2 });
    expect(await readContributions(db)).toEqual(expected);

    await db.predict({ ...SCORING, top: 1, replace: false, append: true });
    expect(await selectValue(db, 'SELECT count(*) FROM why')).toBe((4 + 3) * FRESH.length);

    const columns = 'id TEXT, a FLOAT8, gappy FLOAT8, steps INTEGER, word TEXT, shop INTEGER, flag BOOLEAN';
    await createTable(db, 'named', columns, [["it's", ...Object.values(FRESH[0]).slice(1, 7)]]);
    await db.predict({ ...SCORING, intable: 'named', top: 2 });
    expect(await select(db, 'SELECT DISTINCT id FROM why')).toEqual([["it's"]]);
    expect(await readContributions(db)).toEqual([expected[0]]);
  });
});

onEngines(['duckdb'], 'PREDICT with contributions', (context) => {
  test('gives each row those of its group, and NULL to one without a model', async () => {
    const { db } = context;
    await createTables(db);
    const keys = { ...TRAINING, target: 'many', incolumn: 'a; gappy; word', minimprove: 0.001, maxdepth: 6 };
    await db.query("DELETE FROM t WHERE steps = 4 OR (steps = 3 AND many = 'top') OR (steps = 1 AND many = 'low')");
    await db.dectree({ ...keys, by: 'steps' });
    await db.predict({ ...SCORING, positive: 'top' });
    const written = await readContributions(db);
    const rowsOf = (all, steps) => all.filter((_, at) => FRESH[at].steps === steps);
    for (const steps of [0, 1, 2]) {
      await db.query(`CREATE OR REPLACE TABLE part AS FROM t WHERE steps = ${steps}`);
      await db.dectree({ ...keys, model: 'alone', intable: 'part' });
      const { contributions } = await db.loadModel('alone', { positive: 'top' });
      expectContributions(rowsOf(written, steps), rowsOf(FRESH, steps).map(contributions), 1e-15);
    }
    const loaded = FRESH.map((await db.loadModel('m', { positive: 'top' })).contributions);
    expect(loaded.map((each) => each === null)).toEqual(FRESH.map(({ steps }) => steps > 2));
    expect(written).toEqual(loaded.map((each) => each ?? { base: null, columns: {} }));
  });

  test('writes the kept columns in the place of an id that the table lacks', async () => {
    const { db } = context;
    await createTables(db);
    await db.decboost(BOOSTING);
    await db.predict(SCORING);
    const sorted = (id) => select(db, `SELECT ${id}, columnname, contribution FROM why ORDER BY ALL`);
    const expected = await sorted('id');
    await db.query('ALTER TABLE fresh RENAME id TO serial');
    await db.predict({ ...SCORING, keep: 'serial' });
    expect((await db.query('SELECT * FROM why')).columns).toEqual(['serial', 'COLUMNNAME', 'CONTRIBUTION']);
    expect(await sorted('serial')).toEqual(expected);
  });

  test('refuses what it cannot do, and writes nothing', async () => {
    const { db } = context;
    await createTables(db);
    await db.decboost(BOOSTING);
    await db.dectree({ ...TRAINING, model: 'three', target: 'many' });
    await db.naivebayes({ ...TRAINING, model: 'bayes', target: 'two' });
    await db.glm({ ...TRAINING, model: 'logit', target: 'many', family: 'multinomial', incolumn: 'a' });
    const before = await tableNames(db);
    for (const [keys, code, words] of [
      [{ model: 'bayes' }, 'WRONG_MODEL_KIND', 'Naive Bayes model, which has none'],
      [{ model: 'three' }, 'MISSING_PARAMETER', 'Name it with positive: low, middle or top'],
      [{ model: 'logit', positive: 'low' }, 'INVALID_PARAMETER', 'measured against'],
      [{ view: true }, 'INVALID_PARAMETER', 'does not go with view=true'],
      [{ execution: 'pushdown' }, 'INVALID_PARAMETER', 'does not go with execution=pushdown'],
      [{ contributions: undefined, top: 2 }, 'MISSING_PARAMETER', 'top limits'],
      [{ top: 0 }, 'INVALID_PARAMETER', 'top=0'],
      [{ contributions: 'scores' }, 'INVALID_PARAMETER', 'already writes'],
      [{ outtableprob: 'why' }, 'INVALID_PARAMETER', 'already writes'],
      [{ contributions: 'm_nodes' }, 'INVALID_PARAMETER', 'is an input'],
      [{ contributions: 'w', replace: false }, 'TABLE_EXISTS', 'already exists'],
    ]) {
      const error = await failure(db.predict({ ...SCORING, ...keys }));
      expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
    }
    expect(await tableNames(db)).toEqual(before);
    const { contributions } = await db.loadModel('three');
    expect(() => contributions(FRESH[0])).toThrow('Name it with positive');
    expect(await db.loadModel('bayes')).not.toHaveProperty('contributions');
  });

  test('writes no row for the rest if top leaves none, and an empty table for no rows', async () => {
    const { db } = context;
    await createTables(db);
    await db.regtree({ ...TRAINING, target: 'n', incolumn: 'a; gappy' });
    await db.predict({ ...SCORING, top: 2 });
    expect(Object.keys((await readContributions(db))[0].columns).sort()).toEqual(['a', 'gappy']);
    await db.query('DELETE FROM fresh');
    await db.predict(SCORING);
    expect(await db.query('SELECT * FROM why')).toMatchObject({
      columns: ['ID', 'COLUMNNAME', 'CONTRIBUTION'],
      rows: [],
    });
  });

  test.for([
    ['decboost', { target: 'two', numtrees: 10 }, 'log odds for yes'],
    ['regtree', { target: 'n' }, 'prediction'],
    ['linearRegression', { target: 'n' }, 'prediction'],
  ])('the report of %s sums them up for a test table', async ([method, keys, score]) => {
    const { db } = context;
    await createTables(db);
    await db[method]({ ...TRAINING, ...keys });
    await db.predict(SCORING);
    const size = await selectValue(db, "SELECT avg(abs(contribution)) FROM why WHERE columnname = 'a'");
    const pageOf = async (more) => (await db.exportReport({ model: 'm', ...more })).rows[0].HTML;
    const [, section] = /<h2>Contributions(.*?)<\/section>/s.exec(await pageOf({ testtable: 'fresh' }));
    expect(section).toContain(`moves the ${score} from`);
    const cells = /<th scope="row">a<\/th>(.*?)<\/tr>/s
      .exec(section)[1]
      .split(/\s*<[^>]*>\s*/)
      .filter(Boolean);
    expect([cells[0], Number(cells[3])]).toEqual(['high values', Number(size.toPrecision(3))]);
    expect(await pageOf({})).not.toContain('<h2>Contributions');
  });

  /** Enough rows and nodes for worker threads. */
  async function largeTask(threads) {
    const db = await connect(':memory:', { threads });
    onTestFinished(() => db.close());
    await createTables(db);
    await db.regforest({ ...TRAINING, target: 'n', numtrees: 12, minleaf: 1 });
    await db.query(`CREATE TABLE large AS SELECT t.* REPLACE (id + 1000 * copy AS id) FROM t, range(5) AS copies(copy)
      ORDER BY hash(id, copy, ${threads})`);
    return db;
  }

  test('gives the same bits on any number of threads, in any row order', async () => {
    const results = [];
    for (const threads of [1, 3]) {
      const db = await largeTask(threads);
      await db.predict({ ...SCORING, intable: 'large' });
      await db.predict({ ...SCORING, intable: 't', contributions: 'few' });
      const differing = 'FROM why JOIN few ON why.id % 1000 = few.id AND why.columnname = few.columnname';
      expect(await selectValue(db, `SELECT count(*) ${differing} AND why.contribution = few.contribution`)).toBe(
        27_000,
      );
      results.push(await selectValue(db, 'SELECT sum(hash(why))::VARCHAR FROM why'));
    }
    expect(results[0]).toBe(results[1]);
  });

  test('stops at a signal, and leaves no table', async () => {
    const db = await largeTask(2);
    const [before, controller] = [await tableNames(db), new AbortController()];
    const onProgress = ({ phase }) => phase === 'explaining' && controller.abort();
    const call = db.predict({ ...SCORING, intable: 'large' }, { signal: controller.signal, onProgress });
    expect([(await failure(call)).code, await tableNames(db)]).toEqual(['CANCELLED', before]);
  });
});
