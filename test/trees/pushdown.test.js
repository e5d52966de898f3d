import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { DuckDbEngine } from '../../dist/src/engines/duckdb/engine.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure, selectValue, tableNames } from '../support/tables.js';
import { CLASS_TARGETS, FAR_TARGETS, largeProblem, NUMBER_TARGETS, smallProblems } from './problems.js';
import { expectSameNodes, readNodes } from './stored-tree.js';
import { isRegression, trainProblem } from './train-problem.js';

const RUNS = Number(process.env.PUSHDOWN_RUNS ?? 6);

async function expectSameTree(db, problem) {
  const trees = [];
  for (const execution of ['memory', 'pushdown']) {
    await trainProblem(db, { ...problem, settings: { ...problem.settings, execution } });
    expect(await selectValue(db, "SELECT value FROM m_params WHERE name = 'execution'")).toBe(execution);
    trees.push(await readNodes(db, 'm'));
  }
  expectSameNodes(trees[1], trees[0], { regression: isRegression(problem) });
  return trees[0].length;
}

const classes = { impurities: ['entropy', 'gini'], targets: CLASS_TARGETS };
const numbers = { impurities: ['variance'], targets: [...NUMBER_TARGETS, ...FAR_TARGETS] };
const noise = (classCount) => (_, random) => Math.floor(random() * classCount);
const heavyTail = (_, random) => 1e9 + Math.tan(Math.PI * random());

onEveryEngine('push-down grows the tree that memory does', (context) => {
  test.for([
    ['classes', classes, 'value'],
    ['weighted classes', { ...classes, weighted: true, columnWeighted: true }, 'value'],
    ['weighted classes, by subsets', { ...classes, weighted: true }, 'subset'],
    ['numbers, by subsets', numbers, 'subset'],
    ['weighted numbers', { ...numbers, weighted: true, columnWeighted: true }, 'value'],
  ])('small tables: %s', async ([title, options, nomsplit]) => {
    const sizes = [];
    const property = fc.asyncProperty(smallProblems(options), async (problem) => {
      sizes.push(await expectSameTree(context.db, { ...problem, settings: { ...problem.settings, nomsplit } }));
    });
    await fc.assert(property, { seed: title.length, numRuns: RUNS, endOnFailure: true });
    expect(Math.max(...sizes)).toBeGreaterThan(3);
  });

  test.for([
    { names: ['skewed', 'crowded', 'gappy'], target: noise(2), settings: { eval: 'entropy', minleaf: 7 } },
    { names: ['word', 'spiked'], target: noise(5), settings: { eval: 'gini', nomsplit: 'subset' }, weighted: true },
    { names: ['uniform', 'skewed', 'word'], target: heavyTail, settings: { eval: 'variance' }, weighted: true },
  ])('more values than bins: $names', async (options) => {
    expect(await expectSameTree(context.db, largeProblem({ seed: 77, size: 2500, ...options }))).toBeGreaterThan(9);
  });

  test('the memory budget decides where rows are counted', async () => {
    const db = await context.engine.open({ memory: '10KB' });
    try {
      await loadDataset(db, 'penguins');
      const keys = { model: 'm', intable: 'penguins', id: 'id', target: 'species' };
      const refusal = await failure(db.dectree({ ...keys, execution: 'memory' }));
      expect(refusal).toMatchObject({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining('budget of 10 KB') });
      expect(await tableNames(db)).toEqual(['penguins']);
      expect((await db.dectree(keys)).notices.join()).toMatch(/Training in the engine: the rows need about [\d.]+ KB/);
      expect(await selectValue(db, "SELECT value FROM m_params WHERE name = 'execution'")).toBe('pushdown');
    } finally {
      await db.close();
    }
  });
});

// Too many rows to fetch by value lie in the first bin of `skewed`, so they are binned again, more than once.
onEngines(['duckdb'], 'push-down on a large table', (context) => {
  test.for([
    ['dectree', 'label', 0],
    ['regtree', 'amount', 0.00001],
  ])('%s narrows crowded bins down to the tree that memory grows', async ([method, target, minimprove]) => {
    await context.db.query(`
      CREATE TABLE t AS
      SELECT id, skewed, skewed < 0.3 + noise AS label, noise + least(skewed, 1) AS amount
      FROM (SELECT id, CASE WHEN id < 4 THEN 1e3 ** id ELSE id * id * 7 % 1000003 / 1000003 END AS skewed,
                   id * id * 131 % 999983 / 999983 AS noise
            FROM range(1, 1100001) AS ids(id))`);
    const keys = { intable: 't', id: 'id', target, minimprove, maxdepth: 4, incolumn: 'skewed', coldefrole: 'ignore' };
    for (const execution of ['memory', 'pushdown']) await context.db[method]({ ...keys, model: execution, execution });
    const [expected, actual] = [await readNodes(context.db, 'memory'), await readNodes(context.db, 'pushdown')];
    expect(expected.length).toBeGreaterThan(9);
    expectSameNodes(actual, expected, { regression: method === 'regtree' });
  });

  // Their levels have so many bins that DuckDB groups each input apart.
  test.for([
    ['dectree', 'label', 0],
    ['regtree', 'amount', 0.00001],
  ])('%s grows the tree that memory does from many inputs with gaps', async ([method, target, minimprove]) => {
    const uniform = (stream) => `(hash(id * 64 + ${stream}) % 1000003 / 1000003)`;
    const inputs = Array.from({ length: 40 }, (_, at) => `x${at}`);
    const values = inputs.map((name, at) => `CASE WHEN id % ${7 + at} >= ${at % 2} THEN ${uniform(at)} END AS ${name}`);
    await context.db.query(`
      CREATE TABLE t AS
      SELECT *, amount > 1.5 AS label
      FROM (SELECT id, ${values}, x0 + coalesce(x1, 0) + ${uniform(40)} AS amount FROM range(12000) AS ids(id))`);
    const keys = { intable: 't', id: 'id', target, minimprove, maxdepth: 6, coldefrole: 'ignore' };
    const incolumn = inputs.join(';');
    const scan = vi.spyOn(DuckDbEngine.prototype, 'scan');
    for (const execution of ['memory', 'pushdown'])
      await context.db[method]({ ...keys, incolumn, model: execution, execution });
    expect(scan.mock.calls.some(([sql]) => sql.includes('espalier_aside'))).toBe(true);
    const [expected, actual] = [await readNodes(context.db, 'memory'), await readNodes(context.db, 'pushdown')];
    expect(expected.length).toBeGreaterThan(40);
    expectSameNodes(actual, expected, { regression: method === 'regtree' });
  });

  test('a view that samples is refused', async () => {
    await context.db.query('CREATE TABLE t AS SELECT id, id % 7 AS y FROM range(5000) AS ids(id)');
    await context.db.query('CREATE VIEW v AS SELECT id, random() AS x, y FROM t');
    const keys = { model: 'm', intable: 'v', id: 'id', target: 'y', minimprove: 0, execution: 'pushdown' };
    expect((await failure(context.db.dectree(keys))).code).toBe('TABLE_CHANGED');
  });
});
