// A family says how the target varies around its mean. kinds/linear/pushdown/formulas.ts has the same in SQL.
import { linkOf } from './links.js';
import type { FamilyName, LinkName } from './names.js';

export type RealInterval = readonly [least: number, most: number];

/** How the target follows from the scores. */
export interface Response {
  readonly family: FamilyName;
  readonly link: LinkName;
  readonly linkParameter: number;
  /** Of the negative binomial, whose variance is mean + mean² / shape. */
  readonly shape: number;
}

export interface Family {
  readonly means: RealInterval;
  readonly usualLink: LinkName;
  /** Whether the variance has a free factor. */
  readonly isDispersed: boolean;
  variance(mean: number, shape: number): number;
  deviance(y: number, mean: number, shape: number): number;
}

const ANY: RealInterval = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
const POSITIVE: RealInterval = [0, Number.POSITIVE_INFINITY];
const SHARES: RealInterval = [0, 1];

const surprise = (y: number, mean: number): number => (y > 0 ? y * Math.log(y / mean) : 0);

const BINOMIAL: Family = {
  means: SHARES,
  usualLink: 'logit',
  isDispersed: false,
  variance: (mean) => mean * (1 - mean),
  deviance: (y, mean) => 2 * (surprise(y, mean) + surprise(1 - y, 1 - mean)),
};

export const FAMILIES: Record<FamilyName, Family> = {
  bernoulli: BINOMIAL,
  binomial: BINOMIAL,
  multinomial: BINOMIAL,
  gaussian: {
    means: ANY,
    usualLink: 'identity',
    isDispersed: true,
    variance: () => 1,
    deviance: (y, mean) => (y - mean) ** 2,
  },
  poisson: {
    means: POSITIVE,
    usualLink: 'log',
    isDispersed: false,
    variance: (mean) => mean,
    deviance: (y, mean) => 2 * (surprise(y, mean) - (y - mean)),
  },
  negativebinomial: {
    means: POSITIVE,
    usualLink: 'log',
    isDispersed: false,
    variance: (mean, shape) => mean + (mean * mean) / shape,
    deviance: (y, mean, shape) => 2 * (surprise(y, mean) - surprise(y + shape, mean + shape)),
  },
  gamma: {
    means: POSITIVE,
    usualLink: 'inverse',
    isDispersed: true,
    variance: (mean) => mean * mean,
    deviance: (y, mean) => 2 * ((y - mean) / mean - Math.log(y / mean)),
  },
  wald: {
    means: POSITIVE,
    usualLink: 'invsquare',
    isDispersed: true,
    variance: (mean) => mean * mean * mean,
    deviance: (y, mean) => (y - mean) ** 2 / (y * mean * mean),
  },
};

/** A class's score counts as at most this far below the highest, so that no probability is 0. */
export const WIDEST_GAP = 100;
const LEAST_SHARE = 1e-13;
const LARGEST_MEAN = 1e30;

const SHARE_LINKS: readonly LinkName[] = [
  'logit',
  'canbinom',
  'probit',
  'gaussit',
  'cloglog',
  'loglog',
  'cauchit',
  'oddspower',
];

/** The means that both the family and the link allow, without the ends. */
export function meansOf({ family, link }: Response): RealInterval {
  const [least, most] = FAMILIES[family].means;
  const own =
    link === 'identity' ? ANY : link === 'clog' ? [ANY[0], 1] : SHARE_LINKS.includes(link) ? SHARES : POSITIVE;
  return [Math.max(least, own[0]), Math.min(most, own[1])];
}

/** A score beyond `allowed` has no mean. Others are moved into `safe`, where no variance is 0 and nothing overflows. */
export function scoresOf(response: Response): { readonly allowed: RealInterval; readonly safe: RealInterval } {
  const [least, most] = meansOf(response);
  if (least === ANY[0] && most === ANY[1]) return { allowed: ANY, safe: ANY };
  const { score } = linkOf(response.link, response.linkParameter);
  const levelsOff = Number.isNaN(score(most));
  const sorted = (a: number, b: number): RealInterval => (a < b ? [a, b] : [b, a]);
  const safeLeast = least < 0 ? -LARGEST_MEAN : most === 1 ? LEAST_SHARE : 1 / LARGEST_MEAN;
  const safeMost = most === 1 ? 1 - LEAST_SHARE : levelsOff ? 1 / LEAST_SHARE : LARGEST_MEAN;
  const allowed = response.link === 'cauchit' ? ANY : sorted(score(least), levelsOff ? 0 : score(most));
  return { allowed, safe: sorted(score(safeLeast), score(safeMost)) };
}
