// A model's scores in the form that both memory and SQL compute them, so that the two agree.
import { clamp } from '../../base/floats.js';
import type { LinearInput, LinearModel, LinearTerm } from './model.js';

/** A factor that a nominal input gives: the first value if it is missing or unseen, and then one for each level. */
export interface LevelValues {
  readonly input: number;
  readonly values: readonly number[];
}

/** A term, or all the terms that differ only in the level of one input. It is multiplied in the order of its members. */
export interface Product {
  /** The coefficient, or one for each level. */
  readonly first: number | LevelValues;
  readonly indicators: readonly LevelValues[];
  /** Continuous inputs, each as often as its power. */
  readonly numbers: readonly number[];
}

/** A continuous value counts as 0 below one size, and is cut off at another. */
export type SafeSizes = readonly [least: number, most: number];

export interface ScoreFormula {
  /** The inputs that some term has. */
  readonly used: readonly number[];
  /** For each output, what adds up to its score. */
  readonly outputs: readonly (readonly Product[])[];
  /** By input. */
  readonly sizes: readonly SafeSizes[];
}

/** Overflow and underflow are errors on some engines, so no product may pass this power of ten. */
const WIDEST_MAGNITUDE = 280;

export function formulaOf({ inputs, terms, coefficients }: LinearModel): ScoreFormula {
  const outputs = coefficients.map((ofTerms) =>
    productsOf(
      inputs,
      terms,
      ofTerms.map(({ value }) => value),
    ),
  );
  const used = [...new Set(terms.flat().map(({ input }) => input))].sort((a, b) => a - b);
  return { used, outputs, sizes: safeSizes(inputs, outputs.flat()) };
}

function productsOf(inputs: readonly LinearInput[], terms: readonly LinearTerm[], coefficients: number[]): Product[] {
  const products: Product[] = [];
  const valuesOfKin = new Map<string, number[]>();
  for (const [at, term] of terms.entries()) {
    const [own, ...others] = term.filter((factor) => 'level' in factor);
    const numbers = term.flatMap((factor) => ('power' in factor ? Array<number>(factor.power).fill(factor.input) : []));
    if (!own) {
      products.push({ first: coefficients[at], indicators: [], numbers });
      continue;
    }
    const { shares } = inputs[own.input];
    const kin = JSON.stringify([own.input, others, numbers]);
    let values = valuesOfKin.get(kin);
    if (!values) {
      values = Array<number>(shares.length + 1).fill(0);
      valuesOfKin.set(kin, values);
      const indicators = others.map(({ input, level }) => ({
        input,
        values: [inputs[input].shares[level], ...inputs[input].shares.map((_, other) => Number(other === level))],
      }));
      products.push({ first: { input: own.input, values }, indicators, numbers });
    }
    values[own.level + 1] += coefficients[at];
    values[0] += coefficients[at] * shares[own.level];
  }
  return products;
}

/** Each product shares out among its inputs the powers of ten that are left at their usual sizes. */
function safeSizes(inputs: readonly LinearInput[], products: readonly Product[]): SafeSizes[] {
  const usual = inputs.map(({ mean, deviation }) => Math.log10(Math.max(Math.abs(mean), deviation) || 1));
  const rooms = inputs.map(() => ({ below: WIDEST_MAGNITUDE, above: WIDEST_MAGNITUDE }));
  for (const { first, numbers } of products.filter(({ numbers }) => numbers.length > 0)) {
    for (const coefficient of typeof first === 'number' ? [first] : first.values) {
      if (coefficient === 0) continue;
      let magnitude = Math.log10(Math.abs(coefficient));
      for (const [at, input] of numbers.entries()) {
        magnitude += usual[input];
        for (const room of numbers.slice(0, at + 1).map((each) => rooms[each])) {
          room.below = Math.min(room.below, (WIDEST_MAGNITUDE + magnitude) / (at + 1));
          room.above = Math.min(room.above, (WIDEST_MAGNITUDE - magnitude) / (at + 1));
        }
      }
    }
  }
  const tenTo = (exponent: number): number => Number(`1e${clamp(Math.round(exponent), -307, 308)}`);
  // However large or small a coefficient is, values like those of training stay as they are.
  return rooms.map(({ below, above }, at) => [
    tenTo(usual[at] - Math.max(below, 17)),
    tenTo(usual[at] + Math.max(above, 3)),
  ]);
}

/** Some links can give a mean outside 0 to 1, which is then cut off. */
export const givesProbability = ({ family }: LinearModel): boolean => family === 'bernoulli' || family === 'binomial';

/** As `inputSql` gives them. */
export function inputValues(
  { nominal, mean }: LinearInput,
  [least, most]: SafeSizes,
  column: Float64Array,
): Float64Array {
  if (nominal) return column.map((level) => level + 1 || 0);
  return column.map((given) => {
    const value = Number.isNaN(given) ? mean : given;
    return Math.abs(value) < least ? 0 : clamp(value, -most, most);
  });
}
