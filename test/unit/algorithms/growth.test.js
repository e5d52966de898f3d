import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codeInputs, MemoryGrower } from '../../../src/algorithms/tree/memory/grow.js';
import { heldOutLoss } from '../../../src/algorithms/tree/memory/held-out.js';
import { leavesOf, nodesOf } from '../../../src/algorithms/tree/tree.js';
import { grow, listNodes, predict } from '../../trees/oracle.js';
import { CLASS_TARGETS, FAR_TARGETS, largeProblem, NUMBER_TARGETS, smallProblems } from '../../trees/problems.js';
import { asOracleTree, growRoot, prepare, runnerOf, task } from './support.js';

/** Shape, tests and classes must be identical, and sums agree to nine digits of the root's. */
function expectOracleTree(root, prepared, problem) {
  const [actual, expected] = [asOracleTree(root, prepared), grow(problem)].map((tree) => listNodes(tree));
  const scales = { size: expected[0].size, impurity: expected[0].impurity };
  if (problem.settings.eval === 'variance') scales.prediction = Math.sqrt(expected[0].impurity);
  const snapped = actual.map((node, at) => {
    const near = Object.keys(scales).filter((figure) => {
      const wanted = expected[at]?.[figure];
      return Math.abs(node[figure] - wanted) <= 1e-9 * scales[figure] + 4 * Number.EPSILON * Math.abs(wanted);
    });
    return { ...node, ...Object.fromEntries(near.map((figure) => [figure, expected[at][figure]])) };
  });
  expect(snapped).toEqual(expected);
  return expected.length;
}

const classes = { impurities: ['entropy', 'gini'], targets: CLASS_TARGETS };
const numbers = { impurities: ['variance'], targets: [...NUMBER_TARGETS, ...FAR_TARGETS] };

test.for([
  ['classes', classes],
  ['weighted classes', { ...classes, weighted: true, columnWeighted: true }],
  ['numbers', numbers],
  ['weighted numbers', { ...numbers, weighted: true, columnWeighted: true }],
])('small tables of %s give the tree of the oracle', async ([, options]) => {
  const sizes = [];
  const property = fc.asyncProperty(smallProblems(options), async (problem) => {
    const prepared = prepare(problem);
    sizes.push(expectOracleTree(await growRoot(prepared), prepared, problem));
  });
  await fc.assert(property, { seed: 5, numRuns: 25 });
  expect(Math.max(...sizes)).toBeGreaterThan(9);
});

const signal = (row, random) => Math.sin(6 * row.uniform) + (row.gappy ?? 0) / 700 + random();
const classOf = (row, random) => Math.round(signal(row, random));

function problemOf(measure, weightOfId) {
  const target = measure === 'variance' ? signal : classOf;
  const names = ['uniform', 'gappy', 'word'];
  const problem = largeProblem({ seed: 77, size: 500, names, target, settings: { eval: measure, maxdepth: 5 } });
  if (!weightOfId) return problem;
  return {
    ...problem,
    weights: { ids: new Map(problem.rows.map(({ id }) => [id, weightOfId(id)])), classes: new Map() },
  };
}

const LARGE = [
  ['classes', problemOf('gini')],
  ['classes whose weights add up exactly', problemOf('entropy', (id) => [0.25, 1, 3, 4000][id % 4])],
  ['classes whose weights round', problemOf('gini', (id) => [0.01, 0.7, 30][id % 3])],
  ['numbers', problemOf('variance')],
  ['weighted numbers', problemOf('variance', (id) => [0.1, 2, 30][id % 3])],
];

test.for(LARGE)('fits on chosen rows of %s are exact, and leave the dataset as it was', async ([, problem]) => {
  const prepared = prepare(problem);
  const { weights, rules } = prepared;
  const runner = runnerOf();
  const coded = await codeInputs(prepared.dataset, runner);
  const before = structuredClone({
    raw: prepared.dataset,
    weights,
    codes: coded.inputs.map(({ codes }) => [...codes]),
  });

  const shared = new MemoryGrower(coded, runner);
  const fits = [
    [shared, (row) => row % 3 === 0],
    [shared, (row) => row % 3 !== 0],
    [new MemoryGrower(prepared.dataset, runner), (row) => row < 150],
  ];
  for (const [grower, isChosen] of fits) {
    const rows = Int32Array.from(prepared.rows.keys()).filter(isChosen);
    const { root } = await grower.grow({ rows, weights }, rules, task);
    const chosen = { ...problem, rows: Array.from(rows, (row) => prepared.rows[row]) };
    expect(expectOracleTree(root, prepared, chosen)).toBeGreaterThan(9);
  }
  expect((await shared.grow({ weights }, rules, task)).root).toEqual(await growRoot(prepared));
  expect({ raw: prepared.dataset, weights, codes: coded.inputs.map(({ codes }) => [...codes]) }).toEqual(before);
});

test.for(LARGE)('the tree of %s is the same to the last bit on any number of threads', async ([, problem]) => {
  const prepared = prepare(problem);
  expect(await growRoot(prepared, 7)).toEqual(await growRoot(prepared, 1));
});

test.for(LARGE)('the held-out loss of %s is that of scoring each row', async ([, problem]) => {
  const prepared = prepare(problem);
  const { weights, rules } = prepared;
  const coded = await codeInputs(prepared.dataset, runnerOf());
  const all = Int32Array.from(prepared.rows.keys());
  const { root } = await new MemoryGrower(coded, runnerOf()).grow({ rows: all.subarray(200), weights }, rules, task);
  const rows = all.subarray(0, 200);
  const loss = heldOutLoss(root, coded, { rows, weights }, false, 1);

  const scored = (tree) =>
    rows.reduce((total, row) => {
      const [got, { y }] = [predict(tree, prepared.rows[row]), prepared.rows[row]];
      return total + (weights?.[row] ?? 1) * (rules.measure === 'variance' ? (got - y) ** 2 : Number(got !== y));
    }, 0);
  const tree = asOracleTree(root, prepared);
  expect(nodesOf(root).length).toBeGreaterThan(9);
  expect(leavesOf(root).reduce((total, leaf) => total + loss(leaf), 0)).toBeCloseTo(scored(tree), 7);
  expect(loss(root)).toBeCloseTo(scored({ prediction: tree.prediction }), 7);
});

test('a nominal input with 32-bit codes keeps its ranks', async () => {
  const ranks = Int32Array.of(69_999, -1, 3, 69_999, 4, -1);
  const dataset = {
    inputs: [{ ranks, valueCount: 70_000 }],
    target: { ranks: Int32Array.of(1, 0, 0, 1, 0, 0), valueCount: 2 },
  };
  const rules = { ...prepare(LARGE[0][1]).rules, columnWeights: [1] };
  const { branch } = await growRoot({ dataset, rules });
  expect(branch.split).toEqual({ kind: 'value', input: 0, value: 69_999, missingLeft: false });
  expect([...ranks]).toEqual([69_999, -1, 3, 69_999, 4, -1]);
});
