// The contributions of any model that is made of trees.
import type { TreeSum } from '../../algorithms/shap/score-trees.js';
import { MOST_SHAP_THREADS, TreeShap } from '../../algorithms/shap/tree-shap.js';
import type { RowExplainer, TreeSums } from '../kind.js';
import { scaleOf } from './choice.js';

/** Threads take about as long to start as so many nodes take for one row each. */
const LEAST_VISITS_FOR_THREADS = 20_000_000;

export function treesExplainer(model: TreeSums, classIndex = 0): RowExplainer {
  const { inputs, used, link, classes } = model;
  const shap = new TreeShap(
    scoreOfClass(model, classIndex),
    used.map((index) => ({ index, valueCount: inputs[index].nominal ? inputs[index].labels.length : undefined })),
  );
  return {
    inputs: used.map((input) => inputs[input]),
    scale: scaleOf(link, classes),
    explain: (columns, count) => shap.explain(columns, count),
    async withThreads({ signal, threads }, rows, work) {
      if (rows * shap.nodeCount < LEAST_VISITS_FOR_THREADS) return work(this.explain);
      const { onWorkers } = await import('../../threads/runner.js');
      return onWorkers({ signal, threads: Math.min(threads, MOST_SHAP_THREADS) }, (runner) =>
        work((columns, count) => shap.explainOn(runner, columns, count)),
      );
    },
  };
}

/** The first of two classes has the opposite of the second's log odds, or what is left of its probability. */
function scoreOfClass({ scores, link, classes }: TreeSums, classIndex: number): TreeSum {
  if (scores.length > 1) return scores[classIndex];
  if (classes?.length !== 2 || classIndex === 1) return scores[0];
  const [{ constant, trees }] = scores;
  return {
    constant: Number(link === 'identity') - constant,
    trees: trees.map((tree) => ({ ...tree, valueOfLeaf: (node) => -tree.valueOfLeaf(node) })),
  };
}
