import { leavesOf, type TreeNode } from '../../../algorithms/tree/tree.js';
import { sum } from '../../../base/floats.js';
import type { ModelSource } from '../../../models/model-tables.js';
import type { Performance } from '../../../models/report/headline.js';
import { type ModelTester, trainingHeadline } from '../../../models/report/test-table.js';
import type { TreeModel } from '../model.js';
import { batchScorer, explainer } from '../score.js';

export function treeTester(model: TreeModel, source: ModelSource): ModelTester {
  const { root, classes } = model;
  return {
    scorer: batchScorer(model),
    explainer: (classIndex) => explainer(model, classIndex),
    guess: classes?.[root.prediction] ?? root.prediction,
    untested: () => trainingHeadline(trainingPerformance(model), source),
  };
}

/** The leaves hold all that this needs. */
function trainingPerformance({ root, classes }: TreeModel): Performance {
  const leaves = leavesOf(root);
  if (!classes) {
    const meanSquare = sum(leaves.map(({ weight, impurity }) => impurity * (weight / root.weight)));
    return { error: Math.sqrt(meanSquare), guessError: Math.sqrt(root.impurity) };
  }
  const right = ({ classWeights = [], prediction }: TreeNode): number => classWeights[prediction];
  const whole = sum(leaves.map(({ weight }) => weight));
  return {
    accuracy: sum(leaves.map(right)) / whole,
    guess: classes[root.prediction],
    guessAccuracy: right(root) / whole,
  };
}
