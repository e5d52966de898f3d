import { inputsSplitOn, predictionsOf, scoresOf } from '../../algorithms/ensemble/ensemble.js';
import { EnsemblePredictor } from '../../algorithms/ensemble/predictor.js';
import type { BatchScorer, RowPredictor, TableScorer } from '../../models/kind.js';
import { readInput } from '../../models/row-values.js';
import type { EnsembleModel } from './model.js';

export function batchScorer({ ensemble, inputs, classes }: EnsembleModel): BatchScorer {
  const used = inputsSplitOn(ensemble.trees);
  const predictor = new EnsemblePredictor(ensemble);
  return {
    inputs: used.map((input) => inputs[input]),
    score(columns, count) {
      const byInput: Float64Array[] = [];
      for (const [at, input] of used.entries()) byInput[input] = columns[at];
      return predictionsOf(ensemble, predictor.scores(byInput, count), classes?.length);
    },
  };
}

export function predictor({ ensemble, inputs, classes }: EnsembleModel): RowPredictor {
  const used = inputsSplitOn(ensemble.trees);
  const indexes = inputs.map(({ labels }) => new Map<unknown, number>(labels.map((label, index) => [label, index])));
  return {
    predict(row) {
      const values = new Float64Array(inputs.length);
      for (const input of used) {
        const value = readInput(row, inputs[input]);
        values[input] = inputs[input].nominal ? (indexes[input].get(value) ?? Number.NaN) : Number(value);
      }
      const predicted = predictionsOf(
        ensemble,
        scoresOf(ensemble, (input) => values[input]),
        classes?.length,
      );
      return classes ? classes[predicted.indexOf(Math.max(...predicted))] : predicted[0];
    },
  };
}

export function tableScorer(): Promise<TableScorer> {
  return Promise.reject(new Error('Not written yet.'));
}
