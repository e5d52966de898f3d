import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, numbered, select } from '../support/tables.js';
import { seededRandom } from '../trees/problems.js';
import { pmmlScorer } from './pmml-evaluator.js';

const WORDS = ["x'); DROP TABLE t; --", 'a\\b "c"', '<b>&amp;', '$1 ?', '\u{1f333}', ''];
const COLUMNS = `id INTEGER, x FLOAT8, "it's" INTEGER, word TEXT, y TEXT, amount FLOAT8, flag BOOLEAN`;
const NAMES = ['id', 'x', "it's", 'word'];

function rowsOf(count, seed, words) {
  const random = seededRandom(seed);
  const orMissing = (value) => (random() < 0.15 ? null : value);
  return numbered(
    Array.from({ length: count }, () => {
      const [x, n, w] = [random(), Math.floor(random() * 9), Math.floor(random() * words.length)];
      const amount = 3 * x + n / 4 + (w % 3) + random();
      return [orMissing(x), orMissing(n), orMissing(words[w]), WORDS[Math.floor(amount / 2)], amount, amount > 4];
    }),
  );
}

const TRAINING = rowsOf(150, 5, WORDS);
const FRESH = [...rowsOf(60, 6, [...WORDS, 'unseen']), [61, null, null, null, null, null, null]];

const TREE = { coldefrole: 'ignore', incolumn: `x; "it's"; word`, minsplit: 10, minimprove: 0.001, maxdepth: 6 };
const CLUSTERS = { coldefrole: 'ignore', incolumn: `x; "it's"; word`, k: 4, maxiter: 50 };
const MODELS = [
  ['a decision tree', 'Dectree', { ...TREE, target: 'y' }],
  ['a tree of subsets and truth values', 'Dectree', { ...TREE, target: 'flag', nomsplit: 'subset' }],
  ['a regression tree', 'Regtree', { ...TREE, target: 'amount', nomsplit: 'subset' }],
  ['standardised k-means', 'Kmeans', { ...CLUSTERS, transform: 'S' }],
  ['k-medians', 'Kmeans', { ...CLUSTERS, distance: 'manhattan', transform: 'S' }],
  ['k-means by Mahalanobis distance', 'Kmeans', { ...CLUSTERS, incolumn: `x; "it's"`, distance: 'mahalanobis' }],
];

/** Old ClickHouse servers give a truth value as a number, and `predict` gives a class as text. */
const comparable = (values) => values.map((value) => ({ true: 1, false: 0 })[value] ?? value);

onEveryEngine('every way to score agrees', (context) => {
  test.for(MODELS)('%s', async ([, kind, keys]) => {
    const { db, engine } = context;
    const native = async (sql) =>
      (await (db.native ?? db.query.bind(db))(sql)).rows.map((row) => Object.values(row)[1]);
    const column = kind === 'Kmeans' ? 'cluster_id' : 'class';
    const predicted = async (on, model, outtable, more) => {
      await on[`predict${kind}`]({ model, intable: 'fresh', outtable, ...more });
      return comparable((await select(on, `SELECT ${column} FROM ${outtable} ORDER BY id`)).flat());
    };
    await createTable(db, 't', COLUMNS, TRAINING);
    await createTable(db, 'fresh', COLUMNS, FRESH);
    await db[kind.toLowerCase()]({ model: 'm', intable: 't', id: 'id', ...keys });
    const expected = await predicted(db, 'm', 'scored');
    expect(new Set(expected).size).toBeGreaterThan(1);

    await db[`predict${kind}`]({ model: 'm', intable: 'fresh', outtable: 'live', view: true });
    expect(comparable(await native(`SELECT id, ${column} FROM live ORDER BY id`)), 'the view').toEqual(expected);

    const rows = FRESH.map((row) => Object.fromEntries(NAMES.map((name, at) => [name, row[at]])));
    expect(comparable(rows.map((await db.loadModel('m')).predict)), 'loadModel').toEqual(expected);

    const inPmml = comparable(rows.map(pmmlScorer((await db.exportPmml({ model: 'm' })).rows[0].PMML)));
    const isComplete = (row) => keys.distance !== 'mahalanobis' || (row.x !== null && row["it's"] !== null);
    expect(inPmml, 'PMML').toEqual(expected.map((value, at) => (isComplete(rows[at]) ? value : 'invalid')));

    const other = await connect();
    onTestFinished(() => other.close());
    await createTable(other, 'fresh', COLUMNS, FRESH);
    await other.importModel({ json: (await db.exportModel({ model: 'm' })).rows[0].JSON });
    expect(await predicted(other, 'm', 'scored'), 'a copy on DuckDB').toEqual(expected);
    await db.importModel({ model: 'back', json: (await other.exportModel({ model: 'm' })).rows[0].JSON });
    expect(await predicted(db, 'back', 'again'), 'the copy of that copy').toEqual(expected);

    for (const [where, exported] of [
      ['here', await db.exportSql({ model: 'm' })],
      ['on DuckDB', await other.exportSql({ model: 'm', dialect: engine.kind })],
    ]) {
      const scored = await native(`SELECT id, ${exported.rows[0].SQL} AS predicted FROM fresh ORDER BY id`);
      expect(comparable(scored), `SQL exported ${where}`).toEqual(expected);
    }
  });

  test('a view scores the rows that arrive later, with no need of the model', async () => {
    const { db } = context;
    const native = db.native ?? db.query.bind(db);
    await createTable(
      db,
      't',
      'id INTEGER, x INTEGER, y TEXT',
      numbered([
        [1, 'low'],
        [9, 'high'],
      ]),
    );
    await db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2 });
    const keys = { model: 'm', intable: 't', outtable: 'live', view: true, explain: true, replace: true };
    await db.predictDectree(keys);
    expect((await db.predictDectree(keys)).rows).toEqual([{ NUMRECORDS: 2 }]);
    await db.dropModel({ model: 'm' });
    await native('INSERT INTO t VALUES (3, 6, NULL)');
    const { rows } = await native('SELECT * FROM live WHERE id = 3');
    expect(rows.map(Object.values)).toEqual([[3, 'high', 3, 'x > 5']]);
  });

  test('a rule, read as SQL, picks exactly the rows that it explains', async () => {
    const { db } = context;
    await createTable(db, 't', COLUMNS, TRAINING);
    await createTable(db, 'fresh', COLUMNS, FRESH);
    for (const nomsplit of ['value', 'subset']) {
      await db.regtree({ model: 'm', intable: 't', id: 'id', target: 'amount', ...TREE, nomsplit, replace: true });
      await db.predictRegtree({
        model: 'm',
        intable: 'fresh',
        outtable: 'scored',
        explain: true,
        var: true,
        replace: true,
      });
      const scored = await select(db, 'SELECT * FROM scored ORDER BY id');
      const rules = new Map(scored.map(([, , , nodeId, rule]) => [nodeId, rule]));
      expect(rules.size).toBeGreaterThan(10);
      for (const rule of rules.values()) expect(rule.match(/\bx (<|>)/g)?.length ?? 0).toBeLessThanOrEqual(2);
      const picks = [...rules].map(([nodeId, rule]) => `SELECT id, ${nodeId} FROM fresh WHERE ${rule}`);
      const picked = await select(db, `SELECT * FROM (${picks.join(' UNION ALL ')}) AS picks ORDER BY id`);
      expect(picked).toEqual(scored.map(([id, , , nodeId]) => [id, nodeId]));
    }
  });
});
