// Linear models with coefficients of our choosing, so that what they predict can be worked out by hand.
import { DOUBLE, VARCHAR } from '../../dist/src/engines/types.js';
import { glmKind, linearRegressionKind } from '../../dist/src/kinds/linear/index.js';
import { DOCUMENT_FORMAT } from '../../dist/src/models/exchange/export-json.js';
import { createTable, numbered } from '../support/tables.js';

const column = (name, type, nominal, usage) => ({ name, type, nominal, usage, weight: 1 });
const nominal = (name, type, labels, shares) => ({
  ...column(name, type, true, 'active'),
  labels,
  shares,
  mean: 0,
  deviation: 0,
});

export const WORDS = ['', 'a\\b <&>', "x'); --"];
const INPUTS = [
  { ...column('x', DOUBLE, false, 'active'), labels: [], shares: [], mean: 0.25, deviation: 2 },
  nominal("it's", VARCHAR, WORDS, [0.5, 0.25, 0.25]),
  nominal('rate', DOUBLE, ['0.1', '2'], [0.75, 0.25]),
];
const X = { input: 0, power: 1 };
const word = (level) => ({ input: 1, level });
const rate = (level) => ({ input: 2, level });

export const ROWS = [-2, 0, 1.5, null].flatMap((x) =>
  [...WORDS, 'unseen', null].flatMap((text) => [0.1, 2, 7, null].map((value) => [x, text, value])),
);
export const objectOf = ([x, text = null, value = null]) => ({ x, "it's": text, rate: value });

export const createFresh = (db, rows = ROWS) =>
  createTable(
    db,
    'fresh',
    `id INTEGER, x FLOAT8, "it's" TEXT, rate FLOAT8`,
    numbered(rows.map((row) => Object.values(objectOf(row)))),
  );

/** A row's x, and its 0 or 1 for each level, with the training means for what is missing or unseen. */
function coded([x, text, value]) {
  const indicators = ({ labels, shares }, label) =>
    labels.includes(label) ? labels.map((each) => Number(each === label)) : shares;
  return { x: x ?? 0.25, w: indicators(INPUTS[1], text), r: indicators(INPUTS[2], String(value)) };
}

export const REGRESSION = {
  algorithm: 'Linear Regression',
  terms: [[X], [word(0)], [word(1)], [word(2)], [rate(0)], [rate(1)], []],
  values: [[2, 1, -3, 12, 4, 6, 10]],
  diagnostics: { rows: 12, residualDf: 7, deviance: 14, pearson: 14, dispersion: 2, rSquared: 0.9 },
  expected(row) {
    const { x, w, r } = coded(row);
    return 2 * x + w[0] - 3 * w[1] + 12 * w[2] + 4 * r[0] + 6 * r[1] + 10;
  },
};

const TERMS = [[X], [{ input: 0, power: 2 }], [word(1)], [word(2)], [X, word(1)], [word(2), rate(1)], []];
const VALUES = [
  [0.5, -0.25, 1, -2, 0.75, 3, 0.3],
  [-1, 0.125, 2, 0.5, -0.5, -1, -0.2],
];

function powerOf(row, output) {
  const { x, w, r } = coded(row);
  return Math.exp(
    [x, x * x, w[1], w[2], x * w[1], w[2] * r[1], 1].reduce((sum, term, at) => sum + term * VALUES[output][at], 0),
  );
}

const sharesOf = (powers) => powers.map((power) => power / powers.reduce((a, b) => a + b));

export const POISSON = {
  family: 'poisson',
  link: 'log',
  terms: TERMS,
  values: [VALUES[0]],
  diagnostics: {
    rows: 17,
    residualDf: 10,
    deviance: 18.307038053275146,
    pearson: 9.34181776559197,
    dispersion: 1,
    rSquared: null,
  },
  expected: (row) => powerOf(row, 0),
};
export const BERNOULLI = {
  ...POISSON,
  family: 'bernoulli',
  link: 'logit',
  classes: ['no', 'yes'],
  expected: (row) => sharesOf([1, powerOf(row, 0)]),
};
export const MULTINOMIAL = {
  ...BERNOULLI,
  family: 'multinomial',
  classes: ['maybe', 'no', 'yes'],
  values: VALUES,
  expected: (row) => sharesOf([1, powerOf(row, 0), powerOf(row, 1)]),
};

/** The mean that each link gives the score 0.5, or the one that is given. Probit's is from a table of the normal distribution. */
export const LINKS = [
  ['identity', 1, 0.5],
  ['log', 1, Math.sqrt(Math.E)],
  ['logit', 1, 0.75, Math.log(3)],
  ['probit', 1, 0.6914624612740131],
  ['cloglog', 1, 0.75, Math.log(Math.log(4))],
  ['loglog', 1, 0.25, -Math.log(Math.log(4))],
  ['clog', 1, 0.75, -Math.log(4)],
  ['cauchit', 1, 0.75, 1],
  ['sqrt', 1, 0.25],
  ['power', 3, 2, 8],
  ['oddspower', 2, 0.75, 4],
  ['oddspower', -1, 2 / 3],
  ['inverse', 1, 2],
  ['invsquare', 1, 0.5, 4],
  ['invnegative', 1, -2],
  ['cangeom', 1, 3, Math.log(0.75)],
  ['cannegbinom', 2, 1.5, Math.log(0.75)],
].map(([link, linkParameter, mean, score = 0.5]) => ({ link, linkParameter, mean, score }));

/** Its score is x. */
export const withLink = ({ link, linkParameter }, more) => ({
  link,
  linkParameter,
  terms: [[X]],
  values: [[1]],
  ...more,
});

/** Stores the model as `m`. Every coefficient has the standard error 0.5. */
export function storeModel(db, { algorithm = 'Generalized Linear Model', values, ...given }) {
  const target = column('y', given.classes ? VARCHAR : DOUBLE, Boolean(given.classes), 'predicted');
  const coefficients = values.map((each) =>
    each.map((value) => ({ value, standardError: 0.5, test: 2 * value, pValue: 0.25 })),
  );
  const kind = algorithm === 'Linear Regression' ? linearRegressionKind : glmKind;
  const { params, tables } = kind.toTables({
    ...{ family: 'gaussian', link: 'identity', linkParameter: 1, idName: 'id', targetType: target.type.name },
    ...{ algorithm, columns: [...INPUTS, target], inputs: INPUTS, target, coefficients },
    ...given,
  });
  const laidOut = Object.entries(tables).map(([suffix, rows]) => [
    suffix,
    { columns: kind.layouts[suffix].map(({ name }) => name), rows },
  ]);
  const document = {
    format: DOCUMENT_FORMAT,
    version: 1,
    name: 'm',
    algorithm,
    params: Object.fromEntries(params),
    tables: Object.fromEntries(laidOut),
  };
  return db.importModel({ json: JSON.stringify(document), replace: true });
}
