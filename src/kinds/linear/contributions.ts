// An input's contribution is its coefficient times its distance from the mean. A term of several inputs is shared out by Shapley's rule.
import { addProductShares, type ShapFactor } from '../../algorithms/shap/products.js';
import { gaussLegendre } from '../../algorithms/shap/quadrature.js';
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { scaleOf } from '../../models/contributions/choice.js';
import type { RowExplainer } from '../../models/kind.js';
import { formulaOf, inputValues, type Product } from './formula.js';
import type { LinearModel } from './model.js';

export function linearExplainer(model: LinearModel, classIndex?: number): RowExplainer {
  const { inputs, classes, family, link } = model;
  const { used, outputs, sizes } = formulaOf(model);
  if (classes && family === 'multinomial' && classIndex === 0) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `positive=${shorten(classes[0])}: That is the class that the others are measured against, so its raw score is always 0. Name another.`,
    );
  }
  const products = outputs[classIndex ? classIndex - 1 : 0];
  const sign = classIndex === 0 ? -1 : 1;
  const width = 1 + used.length;

  const factorsOf = ({ first, indicators, numbers }: Product, columns: readonly Float64Array[]): ShapFactor[] => [
    ...(typeof first === 'number' ? indicators : [first, ...indicators]).map(({ input, values }) => ({
      place: 1 + used.indexOf(input),
      values: columns[input].map((level) => values[level]),
      reference: values[0],
    })),
    ...[...new Set(numbers)].map((input) => {
      const power = numbers.filter((each) => each === input).length;
      return {
        place: 1 + used.indexOf(input),
        values: power === 1 ? columns[input] : columns[input].map((value) => value ** power),
        reference: inputs[input].mean ** power,
      };
    }),
  ];

  return {
    inputs: used.map((input) => inputs[input]),
    scale: classes && family === 'multinomial' ? `log odds against ${shorten(classes[0])}` : scaleOf(link, classes),
    explain(columns, count) {
      const values: Float64Array[] = [];
      for (const [at, input] of used.entries())
        values[input] = inputValues(inputs[input], sizes[input], columns[at].subarray(0, count));
      const results = new Float64Array(count * width);
      let base = 0;
      for (const product of products) {
        const coefficient = sign * (typeof product.first === 'number' ? product.first : 1);
        const factors = factorsOf(product, values);
        addProductShares(factors, coefficient, gaussLegendre(Math.ceil(factors.length / 2)), results, width);
        base += factors.reduce((value, { reference }) => value * reference, coefficient);
      }
      for (let row = 0; row < count; row++) results[row * width] = base;
      return results;
    },
  };
}
