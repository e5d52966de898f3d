import { linkOf } from '../../algorithms/linear/links.js';
import { clamp, WIDEST_EXPONENT } from '../../base/floats.js';
import type { BatchScorer, RowPredictor } from '../../models/kind.js';
import { likeliest } from '../../models/predictions.js';
import { type InputRow, readInput } from '../../models/row-values.js';
import { formulaOf, givesProbability, inputValues, type Product } from './formula.js';
import { inverseLinkOf } from './inverse-links.js';
import type { LinearModel } from './model.js';

export { linearExplainer as explainer } from './contributions.js';
export { tableScorer } from './table-scorer.js';

const COUNTS_ARE_NO_PROBABILITIES =
  'A binomial model predicts the probability of one success, which cannot be compared with its counts. See its deviance with PRINT_GLM.';

export function batchScorer(model: LinearModel): BatchScorer {
  const { inputs, classes, family } = model;
  const { used, outputs, sizes } = formulaOf(model);
  const meanOf = meanFunction(model);
  return {
    inputs: used.map((input) => inputs[input]),
    knowsEveryLabel: true,
    cannotBeJudged: family === 'binomial' ? COUNTS_ARE_NO_PROBABILITIES : undefined,
    score(columns, count) {
      const values: Float64Array[] = [];
      for (const [at, input] of used.entries())
        values[input] = inputValues(inputs[input], sizes[input], columns[at].subarray(0, count));
      const scores = outputs.map((products) => sumOf(products, values, count));
      if (family === 'multinomial') return softmax([new Float64Array(count), ...scores]);
      const means = scores[0].map(meanOf);
      if (!classes) return means;
      return new Float64Array(2 * count).map((_, at) => (at % 2 === 1 ? means[at >> 1] : 1 - means[at >> 1]));
    },
  };
}

export function predictor(model: LinearModel): RowPredictor {
  const { classes } = model;
  const { inputs, score } = batchScorer(model);
  const indexes = inputs.map(({ labels }) => new Map<unknown, number>(labels.map((label, index) => [label, index])));
  const predicted = (row: InputRow): Float64Array => {
    const columns = inputs.map((input, at) => {
      const value = readInput(row, input);
      return Float64Array.of(input.nominal ? (indexes[at].get(value) ?? Number.NaN) : Number(value));
    });
    return score(columns, 1);
  };
  if (classes)
    return { predict: (row) => classes[likeliest(predicted(row), 0, classes.length)], classProbabilities: predicted };
  return {
    predict(row) {
      const [mean] = predicted(row);
      return Number.isNaN(mean) ? null : mean;
    },
  };
}

function sumOf(products: readonly Product[], inputs: readonly Float64Array[], count: number): Float64Array {
  const [sums, product] = [new Float64Array(count), new Float64Array(count)];
  for (const { first, indicators, numbers } of products) {
    product.fill(typeof first === 'number' ? first : 1);
    for (const { input, values } of typeof first === 'number' ? indicators : [first, ...indicators]) {
      const places = inputs[input];
      for (let row = 0; row < count; row++) product[row] *= values[places[row]];
    }
    for (const input of numbers) {
      const values = inputs[input];
      for (let row = 0; row < count; row++) product[row] *= values[row];
    }
    for (let row = 0; row < count; row++) sums[row] += product[row];
  }
  return sums;
}

function meanFunction(model: LinearModel): (score: number) => number {
  const { link, linkParameter } = model;
  const { mean } = linkOf(link, linkParameter);
  const { range: [least, most] = [-Infinity, Infinity], gap } = inverseLinkOf(link, linkParameter);
  const meanOf = (score: number): number =>
    gap && score >= gap.from && score <= gap.to ? gap.mean : mean(clamp(score, least, most));
  if (!givesProbability(model)) return meanOf;
  return (score) => {
    const value = meanOf(score);
    return Number.isNaN(value) ? 1 : clamp(value, 0, 1);
  };
}

/** From the scores by class to the probabilities by row. */
function softmax(scores: readonly Float64Array[]): Float64Array {
  const [width, count] = [scores.length, scores[0].length];
  const shares = new Float64Array(width * count);
  for (let row = 0; row < count; row++) {
    let [highest, total] = [-Infinity, 0];
    for (let k = 0; k < width; k++) highest = Math.max(highest, scores[k][row]);
    for (let k = 0; k < width; k++) {
      shares[row * width + k] = Math.exp(Math.max(scores[k][row] - highest, -WIDEST_EXPONENT));
      total += shares[row * width + k];
    }
    for (let k = 0; k < width; k++) shares[row * width + k] /= total;
  }
  return shares;
}
