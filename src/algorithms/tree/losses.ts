// How wrong each node would be as a leaf, given the totals of the labelled rows that reach each leaf.
import { sum } from '../../base/floats.js';
import { areaUnderCurve, logLossOf, ScoreCurve } from '../../base/score-curve.js';
import type { NodeCost } from './prune.js';
import { rollUp, type TreeNode } from './tree.js';

/** The weight of some rows, and the weighted sums of their errors and of their squared errors. */
export interface ErrorSums {
  weight: number;
  sum: number;
  squares: number;
}

/** A classifier's also has the weight of each class among the rows that reach a node. */
export type HeldOutLoss = NodeCost & { readonly classWeightsAt?: (node: TreeNode) => ArrayLike<number> };

/** The weight that is misclassified. Leaves without rows may be left out. */
export function misclassification(
  root: TreeNode,
  classWeightsInLeaf: ReadonlyMap<TreeNode, Float64Array>,
  classCount: number,
): HeldOutLoss {
  const noRows = new Float64Array(classCount);
  const inNode = rollUp(
    root,
    (leaf) => classWeightsInLeaf.get(leaf) ?? noRows,
    (left, right) => left.map((weight, k) => weight + right[k]),
  );
  const classWeightsAt = (node: TreeNode): Float64Array => inNode.get(node) as Float64Array;
  return Object.assign((node: TreeNode) => weightOfOthers(classWeightsAt(node), node), { classWeightsAt });
}

/** The weight of the classes that the node does not predict, each as a share of its whole if `wholes` are given. */
function weightOfOthers(classWeights: ArrayLike<number>, { prediction }: TreeNode, wholes?: ArrayLike<number>): number {
  let wrong = 0;
  for (let k = 0; k < classWeights.length; k++) {
    if (k !== prediction && classWeights[k] > 0) wrong += classWeights[k] / (wholes?.[k] ?? 1);
  }
  return wrong;
}

/** The sum of squared errors. A leaf's errors are measured from its own prediction, and divided by `unit`. */
export function squaredError(root: TreeNode, errorsInLeaf: ReadonlyMap<TreeNode, ErrorSums>, unit: number): NodeCost {
  const inNode = rollUp<ErrorSums & { about: number }>(
    root,
    (leaf) => ({ weight: 0, sum: 0, squares: 0, ...errorsInLeaf.get(leaf), about: leaf.prediction / unit }),
    (left, right, node) => {
      const about = node.prediction / unit;
      const [a, b] = [left, right].map((side) => shifted(side, side.about - about));
      return { about, weight: a.weight + b.weight, sum: a.sum + b.sum, squares: a.squares + b.squares };
    },
  );
  return (node) => Math.max(0, (inNode.get(node) as ErrorSums).squares);
}

function shifted({ weight, sum, squares }: ErrorSums, shift: number): ErrorSums {
  return { weight, sum: sum + weight * shift, squares: squares + shift * (2 * sum + weight * shift) };
}

/** A node's loss on the rows that it was grown from, in the same measure. */
export function trainingLoss({ classWeights: wholes }: TreeNode, balanced: boolean, unit: number): NodeCost {
  if (!wholes) return ({ weight, impurity }) => weight * (impurity / unit / unit);
  return (node) => weightOfOthers(node.classWeights ?? [], node, balanced ? wholes : undefined);
}

/** The log loss of a node's shares on some rows: by default, those that it was grown from. */
export function logLoss(classWeightsAt: HeldOutLoss['classWeightsAt'] = (node) => node.classWeights ?? []): NodeCost {
  return (node) =>
    sum(
      Array.from(classWeightsAt(node), (weight, k) => weight * logLossOf((node.classWeights?.[k] ?? 0) / node.weight)),
    );
}

/** One less the AUC of some leaves' shares of the second class. It is 1/2 where the rows lack one of the two. */
export function rankingLoss(leaves: readonly TreeNode[], { classWeightsAt = () => [] }: HeldOutLoss): number {
  const curve = new ScoreCurve();
  for (const leaf of leaves) {
    const weights = classWeightsAt(leaf);
    // Shares that differ by rounding alone are tied, on every engine.
    curve.add(Math.fround((leaf.classWeights?.[1] ?? 0) / leaf.weight), weights[1], weights[0]);
  }
  const area = areaUnderCurve(curve.points());
  return Number.isNaN(area) ? 0.5 : 1 - area;
}
