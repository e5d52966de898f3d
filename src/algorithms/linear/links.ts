// A link ties the mean of the target to the linear score: score = link(mean).

import { normalCdf, normalQuantile } from './distributions.js';
import type { LinkName } from './names.js';

export interface GlmLink {
  score(mean: number): number;
  /** The inverse. It is NaN for a score that no mean has. */
  mean(score: number): number;
  /** The derivative of the mean by the score. */
  slope(score: number): number;
}

const LOGIT: GlmLink = {
  score: (mean) => Math.log(mean / (1 - mean)),
  mean: (score) => 1 / (1 + Math.exp(-score)),
  slope: (score) => 1 / (2 + 2 * Math.cosh(score)),
};

const PROBIT: GlmLink = {
  score: (mean) => normalQuantile(mean, 0, 1),
  mean: (score) => normalCdf(score, 0, 1),
  slope: (score) => Math.exp((-score * score) / 2) / Math.sqrt(2 * Math.PI),
};

const LOG: GlmLink = { score: Math.log, mean: Math.exp, slope: Math.exp };

const power = (a: number): GlmLink =>
  a === 0 ? LOG : { score: (mean) => mean ** a, mean: (s) => s ** (1 / a), slope: (s) => s ** (1 / a - 1) / a };

function oddsPower(a: number): GlmLink {
  if (a === 0) return LOGIT;
  const mean = (score: number): number => 1 / (1 + (1 + a * score) ** (-1 / a));
  return {
    score: (value) => ((value / (1 - value)) ** a - 1) / a,
    mean,
    slope: (score) => (mean(score) * (1 - mean(score))) / (1 + a * score),
  };
}

const negativeBinomial = (a: number): GlmLink => ({
  score: (mean) => Math.log((a * mean) / (1 + a * mean)),
  mean: (score) => 1 / (a * Math.expm1(-score)),
  slope: (score) => Math.exp(-score) / (a * Math.expm1(-score) ** 2),
});

const LINKS: Record<LinkName, (parameter: number) => GlmLink> = {
  identity: () => ({ score: (mean) => mean, mean: (score) => score, slope: () => 1 }),
  log: () => LOG,
  logit: () => LOGIT,
  canbinom: () => LOGIT,
  probit: () => PROBIT,
  gaussit: () => PROBIT,
  cloglog: () => ({
    score: (mean) => Math.log(-Math.log1p(-mean)),
    mean: (score) => -Math.expm1(-Math.exp(score)),
    slope: (score) => Math.exp(score - Math.exp(score)),
  }),
  loglog: () => ({
    score: (mean) => -Math.log(-Math.log(mean)),
    mean: (score) => Math.exp(-Math.exp(-score)),
    slope: (score) => Math.exp(-score - Math.exp(-score)),
  }),
  clog: () => ({ score: (mean) => Math.log1p(-mean), mean: (s) => -Math.expm1(s), slope: (s) => -Math.exp(s) }),
  cauchit: () => ({
    score: (mean) => Math.tan(Math.PI * (mean - 0.5)),
    mean: (score) => 0.5 + Math.atan(score) / Math.PI,
    slope: (score) => 1 / (Math.PI * (1 + score * score)),
  }),
  sqrt: () => power(0.5),
  inverse: () => power(-1),
  invsquare: () => power(-2),
  invnegative: () => ({ score: (mean) => -1 / mean, mean: (score) => -1 / score, slope: (s) => 1 / (s * s) }),
  power,
  oddspower: oddsPower,
  cangeom: () => negativeBinomial(1),
  cannegbinom: negativeBinomial,
};

/** `parameter` is `link_param`. With 0, `power` is `log` and `oddspower` is `logit`, which are their limits. */
export const linkOf = (name: LinkName, parameter: number): GlmLink => LINKS[name](parameter);
