// Every link's mean as SQL, with the scores for which it can be computed. Scoring in memory keeps to the same scores.

import type { LinkName } from '../../algorithms/linear/names.js';
import { WIDEST_EXPONENT } from '../../base/floats.js';
import type { Dialect } from '../../engines/dialect.js';
import { clampSql } from '../../models/prediction-sql.js';

export interface InverseLink {
  /** A score beyond these counts as the nearer of them. */
  readonly range?: readonly [least: number, most: number];
  /** Scores that no mean has. They give the mean at the edge, or NaN if that is infinite. */
  readonly gap?: { readonly from: number; readonly to: number; readonly mean: number };
  /** `score` is within the range, and cheap to repeat. */
  sql(score: string, dialect: Dialect): string;
}

const EXPONENTS = [-WIDEST_EXPONENT, WIDEST_EXPONENT] as const;
/** The exponential of this is still among `EXPONENTS`. */
const WIDEST_INNER_EXPONENT = 6.5;
const [TINY, HUGE] = [1e-290, 1e290];

const IDENTITY: InverseLink = { sql: (score) => score };
const LOG: InverseLink = { range: EXPONENTS, sql: (score, { ensembles }) => ensembles.exp(score) };
const LOGIT: InverseLink = {
  range: EXPONENTS,
  sql: (score, { ensembles }) => `1 / (1 + ${ensembles.exp(`-(${score})`)})`,
};

/** exp(x) - 1, which near 0 needs its series. */
function expm1(x: string, { ensembles, double }: Dialect): string {
  const series = `${x} * (1 + ${x} / 2 * (1 + ${x} / 3 * (1 + ${x} / 4)))`;
  return `CASE WHEN abs(${x}) < ${double(1e-3)} THEN ${series} ELSE ${ensembles.exp(x)} - 1 END`;
}

/**
 * Not every engine has erfc. This is the midpoint rule for it, with steps of 1/2 and a term for the integrand's pole
 * (Matta and Reichel 1971). It is good to about 13 digits, far into the tail as well.
 */
function normalCdf(score: string, { ensembles: { exp }, double }: Dialect): string {
  const x = `(greatest(abs(${score}), ${double(1e-100)}) * ${double(Math.SQRT1_2)})`;
  const squares = Array.from({ length: 13 }, (_, step) => ((step + 0.5) / 2) ** 2);
  const sum = squares.map(
    (square) => `${double(Math.exp(-square) / (2 * Math.PI))} / (${double(square)} + ${x} * ${x})`,
  );
  const pole = `CASE WHEN ${x} < ${double(2 * Math.PI)} THEN 1 / (1 + ${exp(`${double(4 * Math.PI)} * ${x}`)}) ELSE ${double(0)} END`;
  const tail = `${x} * (${sum.join(' + ')}) * ${exp(`-(${x} * ${x})`)} + ${pole}`;
  return `abs(CASE WHEN ${score} > 0 THEN 1 ELSE 0 END - (${tail}))`;
}

const PROBIT: InverseLink = { range: [-37, 37], sql: normalCdf };

const reciprocal = (sign: number): InverseLink => ({
  range: [-HUGE, HUGE],
  gap: { from: -TINY, to: TINY, mean: Number.NaN },
  sql: (score, { double }) => `${double(sign)} / ${score}`,
});

/** The largest number whose power 1 / a, and the reciprocal of that, a double holds with room to spare. */
const largestBase = (a: number): number => HUGE ** Math.min(1, Math.abs(a));

function power(a: number): InverseLink {
  const usual = a === 0 ? LOG : a === 1 ? IDENTITY : a === -1 && reciprocal(1);
  const most = largestBase(a);
  return (
    usual || {
      range: [1 / most, most],
      gap: { from: -Infinity, to: 0, mean: a > 0 ? 0 : Number.NaN },
      sql: (score, { double }) => `pow(${score}, ${double(1 / a)})`,
    }
  );
}

function oddsPower(a: number): InverseLink {
  if (a === 0) return LOGIT;
  const most = largestBase(a);
  return {
    range: [-1e200, 1e200],
    gap: a > 0 ? { from: -Infinity, to: -1 / a, mean: 0 } : { from: -1 / a, to: Infinity, mean: 1 },
    sql(score, dialect) {
      const base = clampSql(dialect, `1 + ${dialect.double(a)} * ${score}`, 1 / most, most);
      return `1 / (1 + pow(${base}, ${dialect.double(-1 / a)}))`;
    },
  };
}

const negativeBinomial = (a: number): InverseLink => ({
  range: [-600, -1e-200],
  gap: { from: 0, to: Infinity, mean: Number.NaN },
  sql: (score, dialect) => `1 / (${dialect.double(a)} * ${expm1(`(-(${score}))`, dialect)})`,
});

const INVERSE_LINKS: Record<LinkName, (parameter: number) => InverseLink> = {
  identity: () => IDENTITY,
  log: () => LOG,
  logit: () => LOGIT,
  canbinom: () => LOGIT,
  probit: () => PROBIT,
  gaussit: () => PROBIT,
  cloglog: () => ({
    range: [-WIDEST_EXPONENT, WIDEST_INNER_EXPONENT],
    sql: (score, dialect) => `-(${expm1(`(-(${dialect.ensembles.exp(score)}))`, dialect)})`,
  }),
  loglog: () => ({
    range: [-WIDEST_INNER_EXPONENT, WIDEST_EXPONENT],
    sql: (score, { ensembles: { exp } }) => exp(`-(${exp(`-(${score})`)})`),
  }),
  clog: () => ({ range: EXPONENTS, sql: (score, dialect) => `-(${expm1(score, dialect)})` }),
  cauchit: () => ({ sql: (score, { double }) => `${double(0.5)} + atan(${score}) / ${double(Math.PI)}` }),
  sqrt: () => power(0.5),
  inverse: () => power(-1),
  invsquare: () => power(-2),
  invnegative: () => reciprocal(-1),
  power,
  oddspower: oddsPower,
  cangeom: () => negativeBinomial(1),
  cannegbinom: negativeBinomial,
};

export const inverseLinkOf = (name: LinkName, parameter: number): InverseLink => INVERSE_LINKS[name](parameter);
