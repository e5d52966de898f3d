import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, tableNames } from '../support/tables.js';
import { grow, listNodes, predict } from './oracle.js';
import { largeProblem } from './problems.js';
import { expectSameNodes, readNodes } from './stored-tree.js';
import { isRegression, trainProblem } from './train-problem.js';

const FOLDS = 3;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const foldOf = ({ id }) =>
  Math.floor((Number.parseInt(createHash('md5').update(`7:${id}`).digest('hex').slice(0, 13), 16) / 2 ** 52) * FOLDS);

const lossOf = (problem, tree, rows) =>
  sum(rows.map((row) => (isRegression(problem) ? (predict(tree, row) - row.y) ** 2 : +(predict(tree, row) !== row.y))));

/** The definition, taken literally: the smallest subtree with the least training loss plus a penalty for each leaf. */
function cut(problem, tree, penalty) {
  const perLeaf = penalty * lossOf(problem, { prediction: tree.prediction }, problem.rows);
  const best = ({ split, children, ...leaf }, rows) => {
    const asLeaf = { node: leaf, cost: lossOf(problem, leaf, rows) + perLeaf };
    if (!split) return asLeaf;
    const sideOf = (row) => predict({ split, children: [{ prediction: 0 }, { prediction: 1 }] }, row);
    const below = children.map((child, side) =>
      best(
        child,
        rows.filter((row) => sideOf(row) === side),
      ),
    );
    const cost = below[0].cost + below[1].cost;
    return cost < asLeaf.cost - 1e-9
      ? { node: { ...leaf, split, children: below.map(({ node }) => node) }, cost }
      : asLeaf;
  };
  return best(tree, problem.rows).node;
}

const signal = (row, random) => Math.sin(6 * row.uniform) + (row.gappy ?? 0) / 700 + random();
const PROBLEMS = [
  { settings: { eval: 'gini' }, target: (row, random) => Math.round(signal(row, random)) },
  { settings: { eval: 'variance' }, target: signal },
].map((options) => largeProblem({ seed: 11, size: 200, names: ['uniform', 'gappy'], ...options }));

onEveryEngine('pruning by cross-validation', (context) => {
  test.for([
    [PROBLEMS[0], 'memory'],
    [PROBLEMS[1], 'memory'],
    [PROBLEMS[1], 'pushdown'],
  ])(
    'the path and the chosen tree are those of the definition, in any row order (%#)',
    async ([problem, execution]) => {
      const settings = { ...problem.settings, folds: FOLDS, randseed: 7, execution };
      await trainProblem(context.db, { ...problem, settings, rows: problem.rows.toReversed() });
      const path = await select(context.db, 'SELECT * FROM m_cv ORDER BY penalty');

      const whole = grow(problem);
      const folds = Array.from({ length: FOLDS }, (_, fold) => {
        const training = { ...problem, rows: problem.rows.filter((row) => foldOf(row) !== fold) };
        return { training, tree: grow(training), heldOut: problem.rows.filter((row) => foldOf(row) === fold) };
      });
      for (const [penalty, leaves, trainError, cvError] of path) {
        const pruned = cut(problem, whole, penalty);
        expect(leaves).toBe((listNodes(pruned).length + 1) / 2);
        expect(trainError).toBeCloseTo(lossOf(problem, pruned, problem.rows) / 200, 9);
        const losses = folds.map(({ training, tree, heldOut }) =>
          lossOf(problem, cut(training, tree, penalty), heldOut),
        );
        expect(cvError).toBeCloseTo(sum(losses) / 200, 9);
      }
      const sizes = path.map(([, leaves]) => leaves);
      expect(new Set(sizes).size).toBe(path.length);
      expect(sizes.at(-1)).toBe(1);

      const chosen = path.filter((row) => row[4] === 1);
      expect(chosen).toEqual([path.findLast((row) => row[3] <= Math.min(...path.map((other) => other[3])) + 1e-12)]);
      expect(chosen[0][1]).toBeGreaterThan(1);
      expect(chosen[0][1]).toBeLessThan(sizes[0]);
      const regression = isRegression(problem);
      expectSameNodes(await readNodes(context.db, 'm'), listNodes(cut(problem, whole, chosen[0][0])), { regression });
    },
  );

  test('folds need rows and a finite variance, and exclude valtable', async () => {
    const { db } = context;
    await createTable(db, 't', 'id FLOAT8, x INTEGER, y TEXT', [[1.5, 1, 'a']]);
    const keys = { model: 'm', intable: 't', id: 'id', target: 'y', folds: 5 };
    expect((await failure(db.dectree(keys))).message).toContain('only one fold');
    expect((await failure(db.dectree({ ...keys, valtable: 't' }))).message).toContain('two ways to prune');
    await createTable(db, 't', 'id INTEGER, x INTEGER, y FLOAT8', [
      [1, 1, 1e200],
      [2, 2, 3e200],
    ]);
    expect((await failure(db.regtree({ ...keys, minsplit: 2 }))).message).toContain('Rescale');
    expect(await tableNames(db)).toEqual(['t']);
  });
});
