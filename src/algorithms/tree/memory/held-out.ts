import { type ErrorSums, type HeldOutLoss, misclassification, squaredError } from '../losses.js';
import { nodesOf, type Split, type TreeNode, valuesSentLeft } from '../tree.js';
import type { CodedInput } from './codes.js';
import type { RowSelection, TreeDataset } from './dataset.js';

/**
 * Each node's loss as a leaf on some rows of the dataset that the tree was grown on: the weight misclassified, with
 * every class weighing 1 in all if `balanced`, or the sum of squared errors in `unit`.
 */
export function heldOutLoss(
  root: TreeNode,
  { inputs, target }: TreeDataset<CodedInput>,
  { rows, weights }: RowSelection & { readonly rows: Int32Array },
  balanced: boolean,
  unit: number,
): HeldOutLoss {
  const leaves = rowsByLeaf(root, inputs, rows);
  if ('ranks' in target) {
    const classWeightsOf = (some: Int32Array): Float64Array => {
      const classWeights = new Float64Array(target.valueCount);
      for (const row of some) classWeights[target.ranks[row]] += weights ? weights[row] : 1;
      return classWeights;
    };
    const wholes = balanced ? classWeightsOf(rows) : undefined;
    const classWeightsInLeaf = new Map<TreeNode, Float64Array>();
    for (const [leaf, reaching] of leaves) {
      classWeightsInLeaf.set(
        leaf,
        classWeightsOf(reaching).map((weight, k) => weight / (wholes?.[k] || 1)),
      );
    }
    return misclassification(root, classWeightsInLeaf, target.valueCount);
  }
  const errorsInLeaf = new Map<TreeNode, ErrorSums>();
  for (const [leaf, reaching] of leaves) {
    const sums = { weight: 0, sum: 0, squares: 0 };
    for (const row of reaching) {
      const weight = weights ? weights[row] : 1;
      const error = target.values[row] / unit - leaf.prediction / unit;
      sums.weight += weight;
      sums.sum += weight * error;
      sums.squares += weight * error * error;
    }
    errorsInLeaf.set(leaf, sums);
  }
  return squaredError(root, errorsInLeaf, unit);
}

/** Partitions a copy of the rows from the root down, so that each pass reads one input. */
function rowsByLeaf(root: TreeNode, inputs: readonly CodedInput[], rows: Int32Array): Map<TreeNode, Int32Array> {
  const reaching = new Map<TreeNode, Int32Array>([[root, rows.slice()]]);
  const rights = new Int32Array(rows.length);
  for (const node of nodesOf(root)) {
    if (!node.branch) continue;
    const { split, left, right } = node.branch;
    const own = reaching.get(node) as Int32Array;
    const goesLeft = rowTest(split, inputs[split.input]);
    let [leftCount, rightCount] = [0, 0];
    for (let i = 0; i < own.length; i++) {
      if (goesLeft(own[i])) own[leftCount++] = own[i];
      else rights[rightCount++] = own[i];
    }
    own.set(rights.subarray(0, rightCount), leftCount);
    reaching.set(left, own.subarray(0, leftCount)).set(right, own.subarray(leftCount)).delete(node);
  }
  return reaching;
}

function rowTest(split: Split, { codes, tops, numbers }: CodedInput): (row: number) => boolean {
  const { missingLeft } = split;
  if (split.kind === 'threshold') {
    const { values } = numbers as NonNullable<typeof numbers>;
    return (row) => (Number.isFinite(values[row]) ? values[row] <= split.threshold : missingLeft);
  }
  const leftCodes = new Set(valuesSentLeft(split));
  if (missingLeft) leftCodes.add(tops.length);
  return (row) => leftCodes.has(codes[row]);
}
