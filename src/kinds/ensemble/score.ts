import { inputsSplitOn, predictionsOf, scoresOf } from '../../algorithms/ensemble/ensemble.js';
import { MOST_SCORING_THREADS } from '../../algorithms/ensemble/scoring/method.js';
import { EnsemblePredictor } from '../../algorithms/ensemble/scoring/predictor.js';
import { treesExplainer } from '../../models/contributions/trees.js';
import type { BatchScorer, RowExplainer, RowPredictor } from '../../models/kind.js';
import { likeliest } from '../../models/predictions.js';
import type { InputRow } from '../../models/row-values.js';
import type { EnsembleModel } from './model.js';
import { rowReader } from './row-inputs.js';
import { treeSums } from './tree-sums.js';

export { tableScorer } from './table-scorer.js';

/** A thread takes about as long to start as so many rows take to go down one tree each. */
const LEAST_WALKS_A_HELPER = 10_000_000;

export function batchScorer({ ensemble, inputs, classes }: EnsembleModel): BatchScorer {
  const used = inputsSplitOn(ensemble.trees);
  const predictor = new EnsemblePredictor(ensemble);
  return {
    inputs: used.map((input) => inputs[input]),
    knowsEveryLabel: true,
    score(columns, count) {
      const byInput: Float64Array[] = [];
      for (const [at, input] of used.entries()) byInput[input] = columns[at];
      return predictionsOf(ensemble, predictor.scores(byInput, count), classes?.length);
    },
    async withThreads({ signal, threads }, rows, work) {
      const useful = Math.floor((rows * ensemble.trees.length) / LEAST_WALKS_A_HELPER);
      const helpers = Math.min(threads - 1, MOST_SCORING_THREADS - 1, useful);
      if (helpers === 0) return work();
      const { onWorkers } = await import('../../threads/runner.js');
      return onWorkers({ signal, threads: helpers }, (runner) => predictor.helpedBy(runner, work));
    },
  };
}

export const explainer = (model: EnsembleModel, classIndex?: number): RowExplainer =>
  treesExplainer(treeSums(model), classIndex);

export function predictor(model: EnsembleModel): RowPredictor {
  const { ensemble, classes } = model;
  const valuesOf = rowReader(model);
  const predicted = (row: InputRow): Float64Array => {
    const values = valuesOf(row);
    const scores = scoresOf(ensemble, (input) => values[input]);
    return predictionsOf(ensemble, scores, classes?.length);
  };
  if (!classes) return { predict: (row) => predicted(row)[0] };
  return { predict: (row) => classes[likeliest(predicted(row), 0, classes.length)], classProbabilities: predicted };
}
