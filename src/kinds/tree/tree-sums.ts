import type { ScoreTree } from '../../algorithms/shap/score-trees.js';
import { inputsUsed, nodesOf, type TreeNode, valuesSentLeft } from '../../algorithms/tree/tree.js';
import type { TreeSums } from '../../models/kind.js';
import { classShare, type TreeModel } from './model.js';

/** A tree's scores are its prediction, or its classes' probabilities. */
export function treeSums({ root, inputs, classes }: TreeModel): TreeSums {
  const nodes = nodesOf(root);
  const shape = shapeOf(nodes);
  const scored = classes?.length === 2 ? [1] : [...(classes ?? ['']).keys()];
  const scores = scored.map((k) => {
    const valueOfLeaf = (node: number): number => (classes ? classShare(nodes[node], k) : nodes[node].prediction);
    return { constant: 0, trees: [{ ...shape, valueOfLeaf }] };
  });
  return { scores, link: 'identity', inputs, used: inputsUsed(root), classes };
}

function shapeOf(nodes: readonly TreeNode[]): Omit<ScoreTree, 'valueOfLeaf'> {
  const shape = {
    left: new Int32Array(nodes.length),
    input: new Int32Array(nodes.length),
    threshold: new Float64Array(nodes.length),
    missingLeft: new Uint8Array(nodes.length),
    sets: new Map<number, readonly number[]>(),
    size: Float64Array.from(nodes, ({ weight }) => weight),
  };
  let nextChild = 1;
  for (const [at, { branch }] of nodes.entries()) {
    if (!branch) continue;
    const { split } = branch;
    shape.left[at] = nextChild;
    shape.input[at] = split.input;
    shape.missingLeft[at] = Number(split.missingLeft);
    if (split.kind === 'threshold') shape.threshold[at] = split.threshold;
    else shape.sets.set(at, valuesSentLeft(split));
    nextChild += 2;
  }
  return shape;
}
