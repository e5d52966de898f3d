import { clamp } from '../../../base/floats.js';
import { FAMILIES, type Response, scoresOf, WIDEST_GAP } from '../families.js';
import { linkOf } from '../links.js';
import { type Design, informationOf, type LinearSource, outputPairs, squareOf } from '../source.js';
import { DesignBlock, type RowBatch } from './block.js';

/** Hands over all the rows, each time that it is called. */
export type RowReader = (take: (batch: RowBatch) => void) => Promise<void>;

class RowTotals {
  deviance = 0;
  pearson = 0;
  outside = 0;
  shapeSlope = 0;
  shapeCurve = 0;
}

/** Fills a block's residuals and working weights from its scores. */
type Weigher = (block: DesignBlock, totals: RowTotals) => void;

export function memorySource(design: Design, isWeighted: boolean, read: RowReader): LinearSource {
  const width = design.terms.length + 1;
  return {
    async crossProducts() {
      const block = new DesignBlock(design, 1);
      await read((batch) =>
        block.forEachStretch(batch, () => block.addCrossProducts(0, isWeighted ? block.weight : undefined)),
      );
      const products = squareOf(width + 1, (i, j) => block.crossProduct(0, i, j));
      block.release();
      return products;
    },

    async pass(response, coefficients) {
      const outputs = coefficients.length;
      const block = new DesignBlock(design, outputs);
      const weigh = response.family === 'multinomial' ? classWeigher(outputs) : meanWeigher(response);
      const totals = new RowTotals();
      const gradient = new Float64Array(outputs * width);
      const addStretch = (): void => {
        for (const [output, own] of coefficients.entries()) block.score(output, own);
        weigh(block, totals);
        for (const [output, residuals] of block.residuals.entries()) {
          for (let at = 0; at < width; at++) gradient[output * width + at] += block.dot(at, residuals);
        }
        for (const [pair, weights] of block.workingWeights.entries()) block.addCrossProducts(pair, weights);
      };
      await read((batch) => block.forEachStretch(batch, addStretch));
      const information = informationOf(outputs, width, (pair, i, j) => block.crossProduct(pair, i, j));
      block.release();
      return { ...totals, gradient: [...gradient], information };
    },
  };
}

function meanWeigher(response: Response): Weigher {
  const { shape } = response;
  const family = FAMILIES[response.family];
  const link = linkOf(response.link, response.linkParameter);
  const {
    allowed: [least, most],
    safe: [floor, ceiling],
  } = scoresOf(response);
  const [isLogit, hasShape] = [response.link === 'logit', response.family === 'negativebinomial'];
  return ({ count, target, weight, scores: [scores], residuals: [residuals], workingWeights: [weights] }, totals) => {
    let deviance = 0;
    let pearson = 0;
    for (let row = 0; row < count; row++) {
      if (!(scores[row] > least && scores[row] < most)) totals.outside++;
      const score = clamp(scores[row], floor, ceiling);
      const mean = link.mean(score);
      // Written so, the logit's slope cancels the binomial's variance exactly.
      const slope = isLogit ? mean * (1 - mean) : link.slope(score);
      const precision = weight[row] / family.variance(mean, shape);
      const error = target[row] - mean;
      residuals[row] = precision * slope * error;
      weights[row] = precision * slope * slope;
      pearson += precision * error * error;
      deviance += weight[row] * family.deviance(target[row], mean, shape);
      if (!hasShape) continue;
      const both = shape + mean;
      totals.shapeSlope += weight[row] * (Math.log(shape / both) - error / both);
      totals.shapeCurve += weight[row] * (1 / shape - 1 / both + error / (both * both));
    }
    totals.deviance += deviance;
    totals.pearson += pearson;
  };
}

function classWeigher(outputs: number): Weigher {
  const pairs = outputPairs(outputs);
  const shares = new Float64Array(outputs + 1);
  return ({ count, target, weight, scores, residuals, workingWeights }, totals) => {
    for (let row = 0; row < count; row++) {
      let highest = 0;
      for (let k = 0; k < outputs; k++) highest = Math.max(highest, scores[k][row]);
      let sum = 0;
      for (let k = 0; k <= outputs; k++) {
        shares[k] = Math.exp(Math.max((k === 0 ? 0 : scores[k - 1][row]) - highest, -WIDEST_GAP));
        sum += shares[k];
      }
      for (let k = 0; k <= outputs; k++) shares[k] /= sum;
      for (let k = 0; k < outputs; k++)
        residuals[k][row] = weight[row] * (Number(target[row] === k + 1) - shares[k + 1]);
      for (let pair = 0; pair < pairs.length; pair++) {
        const [a, b] = pairs[pair];
        workingWeights[pair][row] = weight[row] * shares[a + 1] * (Number(a === b) - shares[b + 1]);
      }
      totals.deviance -= 2 * weight[row] * Math.log(shares[target[row]]);
      totals.pearson += weight[row] * (1 / shares[target[row]] - 1);
    }
  };
}
