import { inputsUsed, valuesSentLeft } from '../../algorithms/tree/tree.js';
import { type InputRow, readInput } from '../../models/row-values.js';
import type { TreeModel } from './model.js';

export function treePredictor({ root, inputs, classes }: TreeModel): (row: InputRow) => string | number {
  const used = inputsUsed(root);
  return (row) => {
    const values = new Map(used.map((input) => [input, readInput(row, inputs[input])]));
    let node = root;
    while (node.branch) {
      const { split, left, right } = node.branch;
      const value = values.get(split.input);
      const passes =
        split.kind === 'threshold'
          ? Number(value) <= split.threshold
          : valuesSentLeft(split).some((index) => inputs[split.input].labels[index] === value);
      node = (value === undefined ? split.missingLeft : passes) ? left : right;
    }
    return classes ? classes[node.prediction] : node.prediction;
  };
}
