// Apart from the formulas, so that declaring a routine loads no library.

export const FAMILY_NAMES = [
  'bernoulli',
  'binomial',
  'gaussian',
  'poisson',
  'negativebinomial',
  'gamma',
  'wald',
  'multinomial',
] as const;

export type FamilyName = (typeof FAMILY_NAMES)[number];

export const LINK_NAMES = [
  'identity',
  'log',
  'logit',
  'probit',
  'gaussit',
  'cloglog',
  'clog',
  'loglog',
  'cauchit',
  'sqrt',
  'power',
  'oddspower',
  'inverse',
  'invsquare',
  'invnegative',
  'canbinom',
  'cangeom',
  'cannegbinom',
] as const;

export type LinkName = (typeof LINK_NAMES)[number];
