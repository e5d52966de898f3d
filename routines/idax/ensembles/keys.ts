import { LIMITS } from '../../../src/base/limits.js';
import { parseMonotone } from '../../../src/kinds/ensemble/monotone.js';
import { column, integer, list, number, table } from '../../../src/routine/parameter.js';
import { columnKeys, execution, replace, trainingKeys } from '../keys.js';

const MOST_TREES = 100_000;
const SUITS = 'The default suits the size of the table.';

const dataKeys = {
  ...trainingKeys,
  target: column('The column to predict. Required unless a column has the role target.'),
  ...columnKeys,
  weights: table(
    'A table whose entries give a WEIGHT to an ID, a CLASS or a COLUMNNAME. For classes, also the word balanced.',
  ),
};

const levels = { min: 1, max: LIMITS.levels };
const share = { above: 0, max: 1 };

const commonKeys = {
  minleaf: integer(`The fewest rows in a leaf. ${SUITS}`, { min: 1 }),
  maxbins: integer('The most bins that an input is cut into.', { min: 2, max: 255 }).default(255),
  randseed: integer('With the ids, decides every random choice.').default(12345),
  execution,
  replace,
};

export const forestKeys = {
  ...dataKeys,
  numtrees: integer(`How many trees to grow. ${SUITS}`, { min: 1, max: MOST_TREES }),
  maxdepth: integer(
    'The most levels in a tree, counting the root and the leaves. The default is no limit but 62.',
    levels,
  ),
  rowfraction: number('How often a tree draws each row, on average. The default is 1.', { above: 0, max: 4 }),
  colfraction: number('The share of the inputs that each node tries. The default suits the target.', share),
  ...commonKeys,
};

export const boostingKeys = {
  ...dataKeys,
  numtrees: integer(
    'How many rounds to run, or with valtable or patience the most. Left out, training stops when held-out rows stop gaining.',
    { min: 1, max: MOST_TREES },
  ),
  learnrate: number('What each tree is multiplied by. The default suits the table and numtrees.', share),
  maxdepth: integer(`The most levels in a tree, counting the root and the leaves. ${SUITS}`, levels),
  maxleaves: integer('The most leaves in a tree. The leaf that gains most is then split first.', {
    min: 2,
    max: 65_536,
  }),
  rowfraction: number('The share of the rows that each tree learns from.', share),
  colfraction: number('The share of the inputs that each tree may use.', share),
  l2: number('The penalty on the values of leaves.', { min: 0, max: 1e15 }),
  randomness: number('How much chance adds to the gain of each split, so that trees differ more.', {
    min: 0,
    max: 1000,
  }),
  valtable: table('The table whose loss decides when to stop.'),
  valweights: table('Weights for the rows of valtable, laid out like the weights for training.'),
  patience: integer('Stops after this many rounds without gain, and keeps the best round.', { min: 1 }),
  monotone: list(
    'Inputs with which the prediction may only rise, or only fall.',
    'a:up; b:down',
    parseMonotone,
  ).withProperties<'up' | 'down'>(),
  ...commonKeys,
};

export const quantile = number('With loss=quantile, the share of targets that should lie below the prediction.', {
  above: 0,
  below: 1,
});
