import { LIMITS } from '../../../src/base/limits.js';
import { BIGINT } from '../../../src/engines/types.js';
import { choice, column, flag, integer, number, table } from '../../../src/routine/parameter.js';
import { columnKeys, execution, replace, scoringKeys, statistics, storedModel, trainingKeys } from '../keys.js';

const MINIMPROVE = "The least share of a node's impurity that its split must remove.";

const dataKeys = {
  ...trainingKeys,
  target: column('The column to predict. Required unless a column has the role target.'),
  ...columnKeys,
};

const splitKeys = {
  minsplit: integer('The fewest rows that a node needs to be split.', { min: 2 }).default(50),
  minleaf: integer('The fewest rows that a split may leave on a side.', { min: 1 }).default(1),
  maxdepth: integer('The most levels, counting the root and the leaves.', { min: 1, max: LIMITS.levels }).default(10),
  nomsplit: choice('Whether a nominal input is split by one value or by a set of values.', ['value', 'subset']).default(
    'value',
  ),
};

const outputKeys = { statistics: statistics.default('none'), execution, replace };

export const dectreeGrowthKeys = {
  ...dataKeys,
  eval: choice('The measure of impurity.', ['entropy', 'gini']).default('entropy'),
  minimprove: number(MINIMPROVE, { min: 0 }).default(0.01),
  ...splitKeys,
  weights: table('A table whose entries give a WEIGHT to an ID, a CLASS or a COLUMNNAME, or the word balanced.'),
  ...outputKeys,
};

export const regtreeGrowthKeys = {
  ...dataKeys,
  eval: choice('The measure of impurity.', ['variance']).default('variance'),
  minimprove: number(MINIMPROVE, { min: 0.00001 }).default(0.1),
  ...splitKeys,
  weights: table('A table whose entries give a WEIGHT to an ID or a COLUMNNAME.'),
  ...outputKeys,
};

export const dectreeMeasure = choice(
  'What pruning optimises. wAcc counts every class equally, and auc and logloss judge the probabilities.',
  ['Acc', 'wAcc', 'auc', 'logloss'],
).default('Acc');
export const regtreeMeasure = choice('What pruning optimises. Both give the same tree.', ['mse', 'r2']).default('mse');

const validationWeights = table('Weights for the rows of valtable, laid out like the weights for training.');

export const validationKeys = {
  valtable: table('The table to prune on. Without it or folds, nothing is pruned.'),
  valweights: validationWeights,
  folds: integer('In place of valtable: prunes by cost complexity, chosen by cross-validation over this many folds.', {
    min: 2,
    max: 100,
  }),
  randseed: integer('With the ids, decides the fold of each row.').default(12345),
};

export const pruningKeys = {
  model: storedModel,
  valtable: table('The table to prune on.').required(),
  id: column("The id column of valtable, for weights by ID. The default is the model's."),
  target: column("The target column of valtable. The default is the model's."),
  weights: validationWeights,
};

export const treeScoringKeys = {
  ...scoringKeys,
  target: column('Taken for scripts that pass it. Scoring does not read the target, which may be absent.'),
  explain: flag("Whether to add the row's leaf as NODEID, and the path to it as RULE.").default(false),
};

export const nodeCount = { row: { NUMNODES: BIGINT } };
