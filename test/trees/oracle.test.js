import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { grow, listNodes, predict, prune } from './oracle.js';
import { CLASS_TARGETS, FAR_TARGETS, largeProblem, NUMBER_TARGETS, smallProblems } from './problems.js';
import { expectSameNodes, isNear, readNodes, readPredictions } from './stored-tree.js';
import { isRegression, scoreProblem, trainProblem } from './train-problem.js';

// For a longer search: ORACLE_RUNS=500 ORACLE_SEED=7 npx vitest run test/trees/oracle.test.js --testTimeout 0
// A call on ClickHouse is dozens of requests, so it gets fewer runs.
const runsOn = ({ kind }) => Number(process.env.ORACLE_RUNS ?? (kind === 'clickhouse' ? 5 : 12));
const SEED = Number(process.env.ORACLE_SEED ?? 1);

async function expectOracleTree(db, problem, options) {
  const { validation } = problem;
  const regression = isRegression(problem);
  const tree = validation ? prune(grow(problem), validation) : grow(problem);
  const nodes = listNodes(tree);

  const { rows } = await trainProblem(db, problem, options);
  expectSameNodes(await readNodes(db, 'm'), nodes, { regression });
  expect(rows).toEqual([{ NUMNODES: nodes.length }]);

  await scoreProblem(db, problem, validation ? 'v' : 't');
  const scored = await readPredictions(db, 'scored');
  const expected = (validation ?? problem).rows.map((row) => predict(tree, row));
  const agrees = (got, index) => regression && isNear(got, expected[index], Math.sqrt(tree.impurity));
  expect(scored.map((got, index) => (agrees(got, index) ? expected[index] : got))).toEqual(expected);
  return nodes.length;
}

const classes = { impurities: ['entropy', 'gini'], targets: CLASS_TARGETS };
const numbers = { impurities: ['variance'], targets: NUMBER_TARGETS };

const SMALL = [
  ['entropy', { ...classes, impurities: ['entropy'] }],
  ['gini', { ...classes, impurities: ['gini'] }],
  ['classes with row and class weights', { ...classes, weighted: true }],
  ['classes with column weights', { ...classes, columnWeighted: true }],
  ['classes with every kind of weight', { ...classes, weighted: true, columnWeighted: true }],
  ['variance', numbers],
  ['variance with row and column weights', { ...numbers, weighted: true, columnWeighted: true }],
  ['variance with offsets and outliers', { ...numbers, targets: FAR_TARGETS, weighted: true }],
  ['pruning by Acc', { ...classes, qmeasure: 'Acc' }],
  ['pruning by Acc with weights', { ...classes, qmeasure: 'Acc', weighted: true }],
  ['pruning by wAcc', { ...classes, qmeasure: 'wAcc' }],
  ['pruning by wAcc with weights', { ...classes, qmeasure: 'wAcc', weighted: true }],
  ['pruning by mse with weights', { ...numbers, qmeasure: 'mse', weighted: true }],
  ['pruning by r2', { ...numbers, qmeasure: 'r2' }],
].map(([title, options], index) => ({ title, options, seed: 100 * SEED + index }));

// In noise the candidates score almost alike, so a bound that is slightly too tight drops the winner.
const noise = (classCount) => (_, random) => Math.floor(random() * classCount);
const wave = (row, random) => Math.sin(9 * row.uniform) + Math.log(row.skewed) / 20 + random();

const LARGE = [
  { title: 'two classes of noise', size: 3000, names: ['uniform', 'skewed'], target: noise(2), eval: 'entropy' },
  { title: 'three classes of noise', size: 2500, names: ['crowded', 'spiked'], target: noise(3), eval: 'gini' },
  { title: 'thirty classes of noise', size: 900, names: ['uniform', 'gappy'], target: noise(30), eval: 'entropy' },
  {
    title: 'twelve weighted classes',
    size: 1200,
    names: ['skewed', 'gappy'],
    target: noise(12),
    eval: 'gini',
    weighted: true,
  },
  {
    title: 'weighted noise',
    size: 1500,
    names: ['gappy', 'uniform'],
    target: noise(2),
    eval: 'entropy',
    weighted: true,
  },
  { title: 'hundreds of nominal values', size: 1500, names: ['word', 'gappy'], target: noise(4), eval: 'gini' },
  {
    title: 'a minleaf that falls inside bins',
    size: 2600,
    names: ['uniform', 'gappy'],
    target: noise(2),
    eval: 'gini',
    minleaf: 37,
  },
  {
    title: 'a rare class',
    size: 3000,
    names: ['uniform', 'spiked'],
    target: (_, random) => Number(random() < 0.01),
    eval: 'entropy',
  },
  {
    title: 'a pattern, grown to pure leaves',
    size: 600,
    names: ['uniform', 'skewed'],
    target: (row, random) => Math.round(wave(row, random)) + 1,
    eval: 'entropy',
    maxdepth: 62,
  },
  { title: 'a numeric pattern', size: 2500, names: ['uniform', 'skewed', 'word'], target: wave, eval: 'variance' },
  {
    title: 'numeric noise far from zero',
    size: 3000,
    names: ['crowded', 'gappy'],
    target: (_, random) => 1e9 + random(),
    eval: 'variance',
    minleaf: 11,
  },
  {
    title: 'weighted numeric noise with a heavy tail',
    size: 2800,
    names: ['spiked', 'uniform'],
    target: (_, random) => Math.tan(Math.PI * random()),
    eval: 'variance',
    weighted: true,
  },
].map(({ title, size, names, target, weighted, ...settings }, index) => ({
  title,
  options: { seed: 1_000_003 * SEED + 7919 * index, size, names, target, weighted, settings },
}));

onEveryEngine('the tree and predictions of the brute-force oracle', (context) => {
  test.for(SMALL)('small tables: $title', async ({ options, seed }) => {
    const runs = runsOn(context.engine);
    const nodeCounts = [];
    const property = fc.asyncProperty(smallProblems(options), fc.boolean(), async (problem, later) => {
      nodeCounts.push(await expectOracleTree(context.db, problem, { pruneLater: later && 'validation' in problem }));
    });
    // The time limit ends the shrinking of a failure before the test times out and hides it.
    await fc.assert(property, {
      seed,
      numRuns: runs,
      interruptAfterTimeLimit: 2000 * runs + 80_000,
      markInterruptAsFailure: true,
    });
    expect(Math.max(...nodeCounts), 'the generated trees are too small to prove anything').toBeGreaterThan(3);
  });

  test.for(LARGE)('more values than bins: $title', async ({ options }) => {
    expect(await expectOracleTree(context.db, largeProblem(options))).toBeGreaterThan(9);
  });
});
