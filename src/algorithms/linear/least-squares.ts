import type { Basis } from './basis.js';
import type { Estimate } from './estimate.js';
import type { Response } from './families.js';
import { dot, factored, quadratic, times } from './solver.js';
import { type Design, type LinearSource, type Square, squareOf, UNSCALED } from './source.js';

export const LEAST_SQUARES: Response = { family: 'gaussian', link: 'identity', linkParameter: 1, shape: 1 };

/** A result that is less than this share of the sums that it came from has lost too many digits. */
const MOST_CANCELLED = 1e-4;

/** The cross products nearly always suffice. Where they do not, a pass over the residuals restores the lost digits. */
export async function leastSquares(
  source: LinearSource,
  design: Design,
  basis: Basis,
  products: Square,
): Promise<Estimate> {
  const { centre, scale } = design.target;
  const [constant, target] = [basis.width - 1, basis.width];
  const onColumns = (amounts: readonly number[]): number[] => {
    const values = basis.onColumns(amounts);
    if (!design.hasIntercept) values[constant] -= centre / scale;
    return values;
  };
  const residual = (amounts: readonly number[]): number[] => [...onColumns(amounts).map((value) => -value), 1];
  const information = basis.square(products);
  const { solve, leastPivot } = factored(information);
  const origin = residual(new Array<number>(basis.size).fill(0));
  let amounts = solve(basis.vector(times(products, origin)));
  let squares = quadratic(products, residual(amounts));
  const whole = Math.max(products[target][target], quadratic(products, origin));
  const passes = leastPivot < MOST_CANCELLED ? 2 : Number(squares < MOST_CANCELLED * whole);
  for (let pass = 0; pass < passes; pass++) {
    const totals = await source.pass(LEAST_SQUARES, [onColumns(amounts)]);
    const gradient = basis.vector(totals.gradient);
    const step = solve(gradient);
    amounts = amounts.map((amount, at) => amount + step[at]);
    squares = totals.deviance - dot(step, gradient);
  }
  const deviance = Math.max(0, squares) * scale * scale;
  const coefficients = [
    basis.onTerms(
      amounts.map((amount) => amount * scale),
      centre,
    ),
  ];
  return { coefficients, information, deviance, pearson: deviance };
}

/** The weighted sum of squares of one of the scaled columns about its mean. */
export function spreadOf({ terms }: Design, products: Square, column: number): number {
  const sums = products[terms.length];
  return Math.max(0, products[column][column] - sums[column] ** 2 / sums[terms.length]);
}

/** The sums of products in the table's units: of the target, of 1, and of each term. */
export function rawProducts({ terms, target }: Design, products: Square): number[][] {
  const one = terms.length;
  const columns = [{ ...target, at: one + 1 }, { ...UNSCALED, at: one }, ...terms.map((term, at) => ({ ...term, at }))];
  return squareOf(columns.length, (i, j) => {
    const [a, b] = [columns[i], columns[j]];
    const withB = (at: number): number => b.scale * products[at][b.at] + b.centre * products[at][one];
    return a.scale * withB(a.at) + a.centre * withB(one);
  });
}
