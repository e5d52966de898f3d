import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { CLASS_TARGETS, FAR_TARGETS, NUMBER_TARGETS, smallProblems } from './problems.js';
import { expectSameNodes, readNodes } from './stored-tree.js';
import { isRegression, trainProblem } from './train-problem.js';

// 70,000 rows of 6 inputs pass the 400,000 cells at which worker threads start. `twin` repeats `a`, so every split
// on `a` ties with one that another thread may find first.
const wideTable = (order) => `
  CREATE TABLE t AS
  SELECT id, a, b, c, word, gappy, a AS twin,
         CASE WHEN a + b / 2 + noise > 1.3 THEN 'high' WHEN c < 9 AND noise < 0.5 THEN 'odd' ELSE 'low' END AS label,
         1e6 + 10 * a * b + c / 7.0 + noise + length(word) + COALESCE(gappy, 900) / 500.0 AS amount
  FROM (
    SELECT id,
           CAST(id * id * 7 % 1000003 AS FLOAT8) / 1000003 AS a,
           CAST(id * id * 131 % 999983 AS FLOAT8) / 999983 AS b,
           CAST(id * 37 % 41 AS FLOAT8) AS c,
           'w' || CAST(id * id % 23 AS TEXT) AS word,
           CASE WHEN id % 5 > 0 THEN CAST(id * 611 % 3001 AS FLOAT8) END AS gappy,
           CAST(id * id * 7919 % 100003 AS FLOAT8) / 100003 AS noise
    FROM (SELECT CAST(n AS BIGINT) AS id FROM generate_series(1, 70000) AS series(n)) AS ids
  ) AS inputs
  ORDER BY ${order}`;

// Tenths have no exact double, so sums of these weights depend on the order of addition.
const WEIGHTS = 'CREATE TABLE w AS SELECT id, CAST(id % 7 + 1 AS FLOAT8) / 10 AS weight FROM t';

const WIDE_CALLS = [
  { method: 'dectree', keys: { target: 'label', incolumn: 'amount:ignore', minimprove: 0 } },
  {
    method: 'dectree',
    keys: { target: 'label', incolumn: 'amount:ignore', minimprove: 0, eval: 'gini', weights: 'w' },
  },
  { method: 'regtree', keys: { target: 'amount', incolumn: 'label:ignore', minimprove: 0.00001, weights: 'w' } },
];

async function wideTrees(engine, threads, order) {
  const db = await engine.open({ threads });
  try {
    await db.query(wideTable(order));
    await db.query(WEIGHTS);
    const trees = [];
    for (const { method, keys } of WIDE_CALLS) {
      await db[method]({ model: 'm', intable: 't', id: 'id', maxdepth: 8, replace: true, ...keys });
      trees.push(await readNodes(db, 'm'));
    }
    return trees;
  } finally {
    await db.close();
  }
}

onEveryEngine('one answer', (context) => {
  test.for([
    { impurities: ['entropy', 'gini'], targets: CLASS_TARGETS },
    { impurities: ['variance'], targets: [...NUMBER_TARGETS, ...FAR_TARGETS] },
  ])('shuffled rows give the same tree: $impurities', async (options) => {
    const shuffles = smallProblems({ ...options, weighted: true }).chain((problem) =>
      fc.tuple(fc.constant(problem), fc.shuffledSubarray(problem.rows, { minLength: problem.rows.length })),
    );
    const property = fc.asyncProperty(shuffles, async ([problem, rows]) => {
      await trainProblem(context.db, problem);
      const inOrder = await readNodes(context.db, 'm');
      await trainProblem(context.db, { ...problem, rows });
      expectSameNodes(await readNodes(context.db, 'm'), inOrder, { regression: isRegression(problem) });
    });
    await fc.assert(property, { seed: 5, numRuns: context.engine.kind === 'clickhouse' ? 2 : 8, endOnFailure: true });
  });

  test('a large table gives the same trees on 1, 2 and 3 threads, in any row order', async () => {
    const expected = await wideTrees(context.engine, 1, 'id');
    for (const nodes of expected) {
      expect(nodes.length).toBeGreaterThan(100);
      expect(nodes.map(({ column }) => column)).toContain('a');
      expect(nodes.map(({ column }) => column)).not.toContain('twin');
    }
    for (const [threads, order] of [
      [2, 'noise, id'],
      [3, 'a DESC, id'],
    ]) {
      const trees = await wideTrees(context.engine, threads, order);
      for (const [index, { method }] of WIDE_CALLS.entries()) {
        expectSameNodes(trees[index], expected[index], { regression: method === 'regtree' });
      }
    }
  });
});
