import type { Basis } from './basis.js';
import { normalCdf, tCdf } from './distributions.js';
import { dot, factored } from './solver.js';
import type { Square } from './source.js';

/** A finished fit. */
export interface Estimate {
  /** For each output, one for each term, in the table's units. */
  readonly coefficients: Square;
  /** Over the directions of the basis. */
  readonly information: Square;
  readonly deviance: number;
  readonly pearson: number;
}

/** For each output and term, the standard error at a dispersion of 1. */
export function unitErrors(basis: Basis, information: Square): number[][] {
  const { solve } = factored(information);
  const none = new Array<number>(basis.size).fill(0);
  const effects = none.map((_, at) => basis.onTerms(none.with(at, 1)));
  return Array.from({ length: information.length / basis.size }, (_, output) =>
    Array.from({ length: basis.termCount }, (_, term) => {
      const slopes = information.map((_, at) =>
        Math.floor(at / basis.size) === output ? effects[at % basis.size][term] : 0,
      );
      // The square of an error in extreme units would leave a double's range.
      const unit = Math.max(...slopes.map(Math.abs)) || 1;
      const scaled = slopes.map((slope) => slope / unit);
      return unit * Math.sqrt(dot(scaled, solve(scaled)));
    }),
  );
}

/** Two-sided: by Student's t, or without degrees of freedom by the normal distribution. */
export function pValueOf(test: number, df?: number): number {
  return 2 * (df === undefined ? normalCdf(-Math.abs(test), 0, 1) : tCdf(-Math.abs(test), df));
}
