// From the sums over the rows to coefficients with their tests.
import { Basis } from '../../algorithms/linear/basis.js';
import { type Estimate, pValueOf, unitErrors } from '../../algorithms/linear/estimate.js';
import { FAMILIES, meansOf } from '../../algorithms/linear/families.js';
import { type IrlsProblem, irls, startingPoint } from '../../algorithms/linear/irls.js';
import { leastSquares, spreadOf } from '../../algorithms/linear/least-squares.js';
import { linkOf } from '../../algorithms/linear/links.js';
import { irlsWithShape, LARGEST_SHAPE } from '../../algorithms/linear/shape.js';
import type { Design, LinearSource, Square } from '../../algorithms/linear/source.js';
import { EspalierError } from '../../base/errors.js';
import { counted, rounded } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { FitResult } from '../../models/kind.js';
import type { RowsToFit } from './fit-rows.js';
import { responseOf } from './glm-checks.js';
import type { GlmKeys, LinearKeys } from './keys.js';
import type { LinearModel } from './model.js';
import { isContinuous } from './training-rows.js';

export interface LinearProblem {
  readonly rows: RowsToFit;
  readonly design: Design;
  readonly source: LinearSource;
  readonly products: Square;
  readonly outputs: number;
}

type RecordedFigures = FitResult<LinearModel>['outcome'];

export const isLeastSquares = ({ glm }: LinearKeys): boolean =>
  !glm || (glm.family === 'gaussian' && responseOf(glm).link === 'identity' && !isPenalised(glm));

const isPenalised = (glm?: GlmKeys): boolean => glm !== undefined && glm.l1 + glm.l2 > 0;

export async function fitCoefficients(
  context: Context,
  problem: LinearProblem,
  keys: LinearKeys,
): Promise<Pick<LinearModel, 'coefficients' | 'diagnostics'> & { readonly outcome: RecordedFigures }> {
  const { rows, design, source, products, outputs } = problem;
  const { glm } = keys;
  if (!products.every((row) => row.every(Number.isFinite))) {
    throw new EspalierError(
      'INVALID_DATA',
      "Products of the values or weights pass a double's range. Rescale the largest in a view.",
    );
  }
  const basis = isPenalised(glm)
    ? Basis.byTerm(design)
    : Basis.independent(design, products, keys.usesvdsolver ?? false);
  if (basis.size === 0)
    throw new EspalierError(
      'INVALID_DATA',
      'Every term is 0 in every row, and there is no intercept, so there is nothing to fit.',
    );
  noteDependencies(context, problem, basis, keys);
  const { estimate, outcome, isSettled } =
    glm && !isLeastSquares(keys)
      ? await iterate(context, problem, basis, glm)
      : { estimate: await leastSquares(source, design, basis, products), outcome: {}, isSettled: true };
  if (!estimate.coefficients.flat().every(Number.isFinite)) {
    throw new EspalierError(
      'INVALID_DATA',
      "A coefficient passes a double's range. Rescale the inputs or the target in a view.",
    );
  }

  const residualDf = Math.max(0, rows.count - basis.size * outputs);
  const fixed = glm && fixedDispersion(glm);
  const dispersion = fixed ?? (residualDf > 0 ? estimate.pearson / residualDf : null);
  const isDiagnosed = glm !== undefined || keys.calculatediagnostics;
  const errors = isDiagnosed && isSettled && !isPenalised(glm) ? unitErrors(basis, estimate.information) : undefined;
  const coefficients = estimate.coefficients.map((values, output) =>
    values.map((value, term) => {
      const standardError = errors && dispersion !== null ? errors[output][term] * Math.sqrt(dispersion) : null;
      const test = standardError ? value / standardError : null;
      return {
        value,
        standardError,
        test,
        pValue: test === null ? null : pValueOf(test, fixed ? undefined : residualDf),
      };
    }),
  );
  const { deviance, pearson } = estimate;
  const diagnostics = {
    rows: rows.count,
    residualDf,
    deviance,
    pearson,
    dispersion,
    rSquared: glm ? null : rSquaredOf(problem, deviance),
  };
  return { coefficients, diagnostics: isDiagnosed ? diagnostics : undefined, outcome };
}

function fixedDispersion({ family, family_param }: GlmKeys): number | undefined {
  if (family_param === 'quasi') return undefined;
  if (family_param > 0 && family !== 'negativebinomial') return family_param;
  return FAMILIES[family].isDispersed ? undefined : 1;
}

/** With no intercept it is measured from 0, as R and statsmodels do. */
function rSquaredOf({ design, products }: LinearProblem, squares: number): number | null {
  const one = design.terms.length;
  const { centre, scale } = design.target;
  const weight = products[one][one];
  const mean = centre / scale + products[one][one + 1] / weight;
  const whole = spreadOf(design, products, one + 1) + (design.hasIntercept ? 0 : weight * mean * mean);
  return whole > 0 ? 1 - squares / scale / scale / whole : null;
}

function noteDependencies(
  { notice }: Context,
  { rows }: LinearProblem,
  basis: Basis,
  { glm, intercept }: LinearKeys,
): void {
  // With a term for every level, each nominal input adds up to the intercept. That is no news.
  const nominals = rows.inputs.filter(({ nominal }) => nominal).length;
  const redundant = basis.termCount - basis.size - (glm ? 0 : Math.max(0, nominals - Number(!intercept)));
  if (redundant <= 0) return;
  notice(
    `The system is singular: ${counted(redundant, 'term')} can be made from the others. Many sets of coefficients fit alike, and the model has the one of least norm.`,
  );
}

async function iterate(
  context: Context,
  problem: LinearProblem,
  basis: Basis,
  glm: GlmKeys,
): Promise<{ estimate: Estimate; outcome: RecordedFigures; isSettled: boolean }> {
  const { rows, design, source, products, outputs } = problem;
  const response = responseOf(glm);
  const one = design.terms.length;
  // A penalty counts a continuous term's coefficient for each standard deviation, and spares the intercept.
  const ofOutput = design.terms.map(
    ({ factors }, at) => (isContinuous(factors) && Math.sqrt(spreadOf(design, products, at) / products[one][one])) || 1,
  );
  const units = Array.from({ length: outputs * basis.size }, (_, at) => ofOutput[at % basis.size] ?? 0);
  const task: IrlsProblem = {
    source,
    basis,
    products,
    rows: rows.count,
    maxRounds: glm.maxit,
    tolerance: glm.tol,
    leastGain: glm.eps ?? 0,
    l1: units.map((unit) => glm.l1 * unit),
    l2: units.map((unit) => glm.l2 * unit * unit),
    onRound(deviance) {
      context.progress('fitting');
      if (glm.debug) context.notice(`The deviance is ${deviance}.`);
    },
  };
  const mean = products[one][one + 1] / products[one][one];
  const [least, most] = meansOf(response);
  const isMultinomial = glm.family === 'multinomial';
  if (!isMultinomial && !(mean > least && mean < most)) {
    const bound = mean > least ? `below ${most}` : `above ${least}`;
    throw new EspalierError(
      'INVALID_DATA',
      `family=${glm.family} with link=${response.link} needs a mean ${bound}, and the target's is ${rounded(mean)}.`,
    );
  }
  const score = isMultinomial ? 0 : linkOf(response.link, response.linkParameter).score(mean);
  const start = startingPoint(task, new Array<number>(outputs).fill(score));
  const findsShape = glm.family === 'negativebinomial' && glm.family_param === -1;
  const fit = findsShape
    ? await irlsWithShape(task, response, start, await rows.targetCounts())
    : { ...(await irls(task, response, start)), shape: response.shape };

  if (findsShape && fit.shape === LARGEST_SHAPE)
    context.notice('The target varies no more than family=poisson allows, so that family would do.');
  if (fit.ending === 'separated') {
    context.notice(
      'The inputs separate some rows perfectly, so some coefficients grow without end and have no standard errors. Add l2=1, or remove the input that gives the target away.',
    );
  } else if (fit.ending === 'unfinished') {
    const advice = fit.rounds < glm.maxit ? 'Try another link' : 'Raise maxit, or add l2=1';
    context.notice(
      `The fit did not converge in ${counted(fit.rounds, 'iteration')}, so its figures are not final. ${advice}.`,
    );
  }
  const outcome = {
    iterations: fit.rounds,
    converged: fit.ending === 'converged',
    ...(glm.family === 'negativebinomial' && { alpha: 1 / fit.shape }),
  };
  return { estimate: fit, outcome, isSettled: fit.ending !== 'separated' };
}
