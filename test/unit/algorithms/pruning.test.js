import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { trainingLoss } from '../../../src/algorithms/tree/losses.js';
import { bestOnPath, PruningPath, prune, withAgreeingLeavesMerged } from '../../../src/algorithms/tree/prune.js';
import { leavesOf, nodesOf } from '../../../src/algorithms/tree/tree.js';

const leaf = (loss, prediction = 0) => ({ loss, prediction });
const fork = (loss, left, right, prediction = 0) => ({ loss, prediction, branch: { left, right } });
const lossOf = ({ loss }) => loss;
const total = (leaves) => leaves.reduce((sum, { loss }) => sum + loss, 0);

/** Trees with whole losses, so that ties are common. `join` gives a fork's loss from its children's and a draw. */
function trees(join, levels = 5) {
  const draw = fc.integer({ min: 0, max: 9 });
  const ofLeaf = draw.map((loss) => leaf(loss));
  if (levels === 1) return ofLeaf;
  const below = trees(join, levels - 1);
  const ofFork = fc.tuple(draw, below, below).map(([own, a, b]) => fork(join(a.loss + b.loss, own), a, b));
  return fc.oneof({ arbitrary: ofLeaf, weight: 1 }, { arbitrary: ofFork, weight: 4 });
}

/** The leaves of every tree that pruning can leave. */
function subtrees(node) {
  if (!node.branch) return [[node]];
  const rights = subtrees(node.branch.right);
  return [[node], ...subtrees(node.branch.left).flatMap((left) => rights.map((right) => [...left, ...right]))];
}

const smallestBest = (root, perLeaf) =>
  subtrees(root)
    .map((leaves) => ({ leaves, cost: total(leaves) + perLeaf * leaves.length }))
    .sort((a, b) => (Math.abs(a.cost - b.cost) > 1e-9 ? a.cost - b.cost : a.leaves.length - b.leaves.length))[0].leaves;

const check = (arbitrary, holds) => fc.assert(fc.property(arbitrary, holds), { seed: 3, numRuns: 60 });

describe('reduced-error pruning', () => {
  test('leaves the smallest of the subtrees with the least loss', () => {
    check(
      trees((below, own) => Math.max(0, below + own - 4)),
      (root) => {
        const best = smallestBest(root, 0);
        expect(prune(root, lossOf)).toBe(total(best));
        expect(new Set(leavesOf(root))).toEqual(new Set(best));
      },
    );
  });

  test('takes a gain within rounding for none', () => {
    const root = fork(0.1 + 0.2, leaf(0.3), leaf(0));
    prune(root, lossOf);
    expect(root.branch).toBeUndefined();
  });

  test('merges only leaves that agree with their parent', () => {
    const root = fork(0, fork(0, leaf(0), fork(0, leaf(0), leaf(0))), fork(0, leaf(0), leaf(0, 1)));
    expect(nodesOf(withAgreeingLeavesMerged(root)).map(({ branch }) => Boolean(branch))).toEqual([
      true,
      false,
      true,
      false,
      false,
    ]);
  });
});

describe('cost complexity', () => {
  test('each penalty on the path gives the best of all subtrees, and a smaller one than the last', () => {
    check(
      trees((below, own) => below + own),
      (root) => {
        const path = new PruningPath(root, lossOf);
        const penalties = path.typicalPenalties();
        const best = penalties.map((penalty) => smallestBest(root, penalty * (root.loss || 1)));
        const sizes = best.map((leaves) => leaves.length);
        expect(path.totals(penalties, () => 1)).toEqual(sizes);
        expect(path.totals(penalties, lossOf)).toEqual(best.map(total));
        expect(new Set(sizes).size).toBe(sizes.length);
        expect(sizes.at(-1)).toBe(1);

        const middle = penalties.length >> 1;
        path.cutAt(penalties[middle]);
        expect(new Set(leavesOf(root))).toEqual(new Set(best[middle]));
      },
    );
  });

  test('of tied losses the smallest tree wins', () => {
    expect(bestOnPath([5, 0.3, 0.1 + 0.2, 4])).toBe(2);
    expect(bestOnPath([1, 2, 3])).toBe(0);
  });

  test('a class that a fold lacks adds nothing to the balanced loss', () => {
    const root = { prediction: 0, classWeights: [8, 0, 4] };
    expect(trainingLoss(root, true, 1)({ prediction: 0, classWeights: [5, 0, 1] })).toBe(0.25);
  });
});
