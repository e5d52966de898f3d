import { inputsUsed, type TreeNode, valuesSentLeft } from '../../algorithms/tree/tree.js';
import { treesExplainer } from '../../models/contributions/trees.js';
import type { BatchScorer, RowExplainer, RowPredictor } from '../../models/kind.js';
import { type InputRow, readInput } from '../../models/row-values.js';
import { classShare, type TreeModel } from './model.js';
import { treeSums } from './tree-sums.js';

export { tableScorer } from './table-scorer.js';

export const predictsInEngine = true;
export const engineKeys = ['explain', 'var'];

export const explainer = (model: TreeModel, classIndex?: number): RowExplainer =>
  treesExplainer(treeSums(model), classIndex);

/** `valueOfInput` gives a number or the index of a label, and NaN for a missing value. */
function leafReached(root: TreeNode, valueOfInput: (input: number) => number): TreeNode {
  let node = root;
  while (node.branch) {
    const { split, left, right } = node.branch;
    const value = valueOfInput(split.input);
    const passes = split.kind === 'threshold' ? value <= split.threshold : valuesSentLeft(split).includes(value);
    node = (Number.isFinite(value) ? passes : split.missingLeft) ? left : right;
  }
  return node;
}

export function batchScorer({ root, inputs, classes }: TreeModel): BatchScorer {
  const used = inputsUsed(root);
  const places = inputs.map((_, input) => used.indexOf(input));
  const width = classes?.length ?? 1;
  return {
    inputs: used.map((input) => inputs[input]),
    score(columns, count) {
      const scores = new Float64Array(count * width);
      for (let row = 0; row < count; row++) {
        const leaf = leafReached(root, (input) => columns[places[input]][row]);
        for (let k = 0; k < width; k++) scores[row * width + k] = classes ? classShare(leaf, k) : leaf.prediction;
      }
      return scores;
    },
  };
}

export function predictor({ root, inputs, classes }: TreeModel): RowPredictor {
  const used = inputsUsed(root);
  const leafOf = (row: InputRow): TreeNode => {
    const values = new Map(used.map((input) => [input, readInput(row, inputs[input])]));
    return leafReached(root, (input) => {
      const value = values.get(input);
      return typeof value === 'string' ? inputs[input].labels.indexOf(value) : Number(value);
    });
  };
  if (!classes) return { predict: (row) => leafOf(row).prediction };
  return {
    predict: (row) => classes[leafOf(row).prediction],
    classProbabilities(row) {
      const leaf = leafOf(row);
      return classes.map((_, k) => classShare(leaf, k));
    },
  };
}
