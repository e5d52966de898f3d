import { FAMILY_NAMES, LINK_NAMES } from '../../../src/algorithms/linear/names.js';
import { parseIncolumn } from '../../../src/columns/incolumn.js';
import { VARCHAR } from '../../../src/engines/types.js';
import { glmKind, linearRegressionKind } from '../../../src/kinds/linear/index.js';
import { parseTerms } from '../../../src/kinds/linear/keys.js';
import { trainModel } from '../../../src/models/train.js';
import {
  choice,
  column,
  custom,
  DECIMAL_NUMBER,
  expected,
  flag,
  integer,
  list,
  number,
  table,
} from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { withoutQuotes } from '../../../src/sql/parameter-string.js';
import { columnKeys, execution, modelSettings, replace, trainingKeys } from '../keys.js';

const commonKeys = {
  ...trainingKeys,
  target: column('The column to predict. Required unless a column has the role target.'),
  ...columnKeys,
  intercept: flag('Whether the model has a constant term.').default(true),
  weights: table('A table whose entries give a WEIGHT to an ID or a CLASS. For classes, also the word balanced.'),
};

export const linearRegression = defineRoutine({
  name: 'LINEAR_REGRESSION',
  summary: 'Fits a linear model by least squares.',
  example: 'model=price, intable=houses, id=id, target=price, calculatediagnostics=true',
  yieldsToEngine: true,
  parameters: {
    ...commonKeys,
    nominalCols: list('Columns to take as nominal, as :nom in incolumn does.', 'a; b', (written, origin) =>
      parseIncolumn(written, origin).map((mention) => ({ ...mention, type: 'nom' as const })),
    ),
    calculatediagnostics: flag('Whether to store standard errors, tests, R² and the residual sum of squares.').default(
      false,
    ),
    storecovariancematrix: flag('Whether to store the sums of products, in _COVARIANCE_MATRIX.').default(false),
    usesvdsolver: flag(
      'Whether to find redundant terms by a singular value decomposition. The answer is the same.',
    ).default(false),
    execution,
    replace,
  },
  result: { row: { LINEAR_REGRESSION: VARCHAR } },
  async run(args, context) {
    const incolumn = [...(args.incolumn ?? []), ...(args.nominalCols ?? [])];
    await trainModel(context, linearRegressionKind, 'Linear Regression', { ...args, incolumn }, modelSettings(context));
    return { LINEAR_REGRESSION: 't' };
  },
});

const FAMILY_PARAMS = '-1, a number above 0, or quasi';

function parseFamilyParam(written: string): number | 'quasi' {
  const word = withoutQuotes(written).toLowerCase();
  if (word === 'quasi') return word;
  const value = DECIMAL_NUMBER.test(word) ? Number(word) : 0;
  if (value === -1 || (value > 0 && Number.isFinite(value))) return value;
  throw expected(FAMILY_PARAMS);
}

const TERMS = 'a; a*b; x^2; c=v';

export const glm = defineRoutine({
  name: 'GLM',
  summary: 'Fits a generalized linear model, such as a logistic or a Poisson regression.',
  example: 'model=churn, intable=customers, id=id, target=left_us, family=bernoulli',
  yieldsToEngine: true,
  parameters: {
    ...commonKeys,
    family: choice('How the target is distributed. wald is the inverse Gaussian.', FAMILY_NAMES).default('bernoulli'),
    link: choice("What ties the target's mean to the linear score. The default is the family's usual one.", LINK_NAMES),
    link_param: number('The parameter of the links power, oddspower and cannegbinom.', { min: -5, max: 5 }).default(1),
    family_param: custom<number | 'quasi', number | 'quasi'>(
      'Fixes the dispersion, or for negativebinomial the a in the variance m + a m². -1 estimates it where the family has one, and quasi also for poisson, binomial and bernoulli.',
      FAMILY_PARAMS,
      parseFamilyParam,
    ).default(-1),
    trials: column('For family=binomial, the column that counts the trials. The target counts the successes.'),
    effect: list('The terms, in place of one for each input.', TERMS, parseTerms),
    interaction: list('Further terms.', TERMS, parseTerms),
    l1: number('A penalty on the sizes of the standardised coefficients, which sets weak ones to 0.', {
      min: 0,
    }).default(0),
    l2: number('A penalty on half the squares of the standardised coefficients.', { min: 0 }).default(0),
    maxit: integer('The most iterations.', { min: 1, max: 10_000 }).default(20),
    tol: number('Stops when the next step is less than this many standard errors.', { min: 0, max: 1 }).default(1e-7),
    eps: number('Also stops when the deviance changes by less than this share.', { min: 0, max: 1 }),
    method: choice('How to fit. psgd is taken as irls, with a notice.', ['irls', 'psgd']).default('irls'),
    debug: flag('Whether each iteration gives a notice of its deviance.').default(false),
    execution,
    replace,
  },
  result: { row: { GLM: VARCHAR } },
  async run(args, context) {
    await trainModel(context, glmKind, 'Generalized Linear Model', { ...args, glm: args }, modelSettings(context));
    return { GLM: 't' };
  },
});
