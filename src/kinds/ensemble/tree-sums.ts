import { inputsSplitOn } from '../../algorithms/ensemble/ensemble.js';
import type { TreeSums } from '../../models/kind.js';
import type { EnsembleModel } from './model.js';

/** A forest's mean becomes a sum of divided leaves. */
export function treeSums({ ensemble, inputs, classes }: EnsembleModel): TreeSums {
  const { trees, base, averages, leafWidth, link } = ensemble;
  const divisor = averages ? trees.length : 1;
  const scores = base.map((constant, score) => ({
    constant,
    trees: trees
      .filter(({ output }) => score >= output && score < output + leafWidth)
      .map(({ output, values, ...shape }) => ({
        ...shape,
        valueOfLeaf: (node: number) => values[node * leafWidth + score - output] / divisor,
      })),
  }));
  return { scores, link, inputs, used: inputsSplitOn(trees), classes };
}
