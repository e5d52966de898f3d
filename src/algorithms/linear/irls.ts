// Iteratively reweighted least squares. Each round is one pass over the rows, and solves for a step from its gradient,
// so rounding in one round is mended by the next.
import { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import type { Basis } from './basis.js';
import type { Estimate } from './estimate.js';
import { FAMILIES, type Response } from './families.js';
import { factored, lassoStep, quadratic } from './solver.js';
import type { LinearSource, PassTotals, Square } from './source.js';

export interface IrlsProblem {
  readonly source: LinearSource;
  readonly basis: Basis;
  readonly products: Square;
  readonly rows: number;
  readonly maxRounds: number;
  /** It stops at a step of less than this many standard errors. */
  readonly tolerance: number;
  /** It also stops when the deviance changes by less than this share. */
  readonly leastGain: number;
  /** For each direction of each output. */
  readonly l1: readonly number[];
  readonly l2: readonly number[];
  onRound(deviance: number): void;
}

export interface IrlsFit extends Estimate {
  readonly point: readonly number[];
  readonly totals: PassTotals;
  readonly rounds: number;
  readonly ending: 'converged' | 'unfinished' | 'separated';
}

const MOST_HALVINGS = 30;
/** Rounding can explain a rise of the deviance by this share. */
const ROUNDING = 1e-9;
/** The rows that a step moves have all but reached an end of the family's range if they weigh less than this share of the usual. */
const SATURATED = 1e-5;

/** The point whose scores are nearest to a constant for each output. */
export function startingPoint({ basis, products }: IrlsProblem, scores: readonly number[]): number[] {
  const ones = factored(basis.square(products)).solve(basis.vector(products[basis.width - 1]));
  return scores.flatMap((score) => ones.map((amount) => amount * score));
}

export async function irls(problem: IrlsProblem, response: Response, start: readonly number[]): Promise<IrlsFit> {
  const { source, basis, l1, l2, rows } = problem;
  const outputs = start.length / basis.size;
  const visit = async (point: readonly number[]) => {
    const totals = await source.pass(
      response,
      basis.split(point).map((amounts) => basis.onColumns(amounts)),
    );
    const penalty = sum(point.map((amount, at) => 2 * l1[at] * Math.abs(amount) + l2[at] * amount * amount));
    const isSound = totals.outside === 0 && Number.isFinite(totals.deviance + sum(totals.information.map(sum)));
    return { point, totals, loss: isSound ? totals.deviance + penalty : Number.POSITIVE_INFINITY };
  };
  let here = await visit(start);
  if (here.loss === Number.POSITIVE_INFINITY) {
    throw new EspalierError(
      'INVALID_DATA',
      `With link=${response.link}, no start was found that gives every row a mean that family=${response.family} allows. Use intercept=true, or another link.`,
    );
  }
  const first = here;
  let hasStalled = false;
  for (let rounds = 1; ; rounds++) {
    const { point, totals, loss } = here;
    problem.onRound(totals.deviance);
    const information = basis.square(totals.information, outputs);
    for (const [at, row] of information.entries()) row[at] += l2[at];
    const gradient = basis.vector(totals.gradient, outputs).map((slope, at) => slope - l2[at] * point[at]);
    const step = l1.some(Boolean) ? lassoStep(information, gradient, point, l1) : factored(information).solve(gradient);
    const moved = (share: number): number[] => point.map((amount, at) => amount + share * step[at]);

    // The lower bounds serve a fit that is exact, and so has no standard errors to measure by.
    const gain = quadratic(information, step);
    const dispersion = Math.max(Math.abs(loss) / rows, (1e-6 * first.loss) / rows);
    const least = Math.max(
      problem.tolerance ** 2 * dispersion,
      1e-26 * (quadratic(information, point) + information[0][0]),
    );
    const isDone = hasStalled || gain <= least;
    let next = here;
    if (!isDone && rounds <= problem.maxRounds) {
      const slack = ROUNDING * Math.abs(first.loss);
      for (let halvings = 0; halvings < MOST_HALVINGS && next === here; halvings++) {
        const tried = await visit(moved(2 ** -halvings));
        if (tried.loss <= loss + slack) next = tried;
      }
    }
    if (next === here) {
      const ending = isSeparated(problem, response, first.totals, step, gain)
        ? 'separated'
        : isDone
          ? 'converged'
          : 'unfinished';
      const last = ending === 'converged' ? moved(1) : point;
      const coefficients = basis.split(last).map((amounts) => basis.onTerms(amounts));
      return { ...totals, totals, information, point: last, coefficients, ending, rounds: Math.max(1, rounds - 1) };
    }
    hasStalled = Math.abs(loss - next.loss) < problem.leastGain * next.loss;
    here = next;
  }
}

/** Whether the next step would still move scores far, but only those of rows that are already fitted almost exactly. */
function isSeparated(
  { basis, products, rows }: IrlsProblem,
  { family }: Response,
  first: PassTotals,
  step: readonly number[],
  gain: number,
): boolean {
  if (FAMILIES[family].isDispersed) return false;
  const constant = basis.width - 1;
  const weight = products[constant][constant];
  const square = basis.square(products);
  const movement = sum(basis.split(step).map((amounts) => quadratic(square, amounts))) / weight;
  return movement * rows > 1e-3 && gain < SATURATED * movement * first.information[constant][constant];
}
