import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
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
