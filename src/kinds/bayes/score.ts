import { binNumber } from '../../analysis/discretisation/bins.js';
import { WIDEST_EXPONENT } from '../../base/floats.js';
import type { BatchScorer, RowPredictor } from '../../models/kind.js';
import { likeliest } from '../../models/predictions.js';
import { type InputRow, readInput } from '../../models/row-values.js';
import { logTermsOf } from './likelihoods.js';
import type { BayesModel } from './model.js';

export { tableScorer } from './scoring-sql.js';

export function batchScorer(model: BayesModel): BatchScorer {
  const { priors, inputs, terms } = logTermsOf(model);
  const width = priors.length;
  return {
    inputs,
    knowsEveryLabel: true,
    score(columns, count) {
      const scores = new Float64Array(count * width);
      for (let row = 0; row < count; row++) scores.set(priors, row * width);
      for (const [at, { nominal, limits }] of inputs.entries()) {
        const values = columns[at];
        const ofClass = terms[at];
        for (let row = 0; row < count; row++) {
          if (!Number.isFinite(values[row])) continue;
          const place = nominal ? values[row] + 1 : binNumber(limits, values[row]);
          for (let k = 0; k < width; k++) scores[row * width + k] += ofClass[k][place];
        }
      }
      for (let row = 0; row < count; row++) toProbabilities(scores, row * width, width);
      return scores;
    },
  };
}

function toProbabilities(scores: Float64Array, start: number, width: number): void {
  const highest = scores[start + likeliest(scores, start, width)];
  let total = 0;
  for (let at = start; at < start + width; at++) {
    scores[at] = Math.exp(Math.max(scores[at] - highest, -WIDEST_EXPONENT));
    total += scores[at];
  }
  for (let at = start; at < start + width; at++) scores[at] /= total;
}

export function predictor(model: BayesModel): RowPredictor {
  const { classes } = model;
  const { inputs, score } = batchScorer(model);
  const indexes = inputs.map(({ labels }) => new Map<unknown, number>(labels.map((label, index) => [label, index])));
  const columns = inputs.map(() => new Float64Array(1));
  const classProbabilities = (row: InputRow): Float64Array => {
    for (const [at, input] of inputs.entries()) {
      const value = readInput(row, input);
      columns[at][0] = Number(input.nominal ? indexes[at].get(value) : value);
    }
    return score(columns, 1);
  };
  return { predict: (row) => classes[likeliest(classProbabilities(row), 0, classes.length)], classProbabilities };
}
