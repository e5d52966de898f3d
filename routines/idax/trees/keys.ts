import { EspalierError } from '../../../src/base/errors.js';
import { LIMITS } from '../../../src/base/limits.js';
import { BIGINT, type Value } from '../../../src/engines/types.js';
import type { TreeAlgorithm } from '../../../src/kinds/tree/model.js';
import { type TreeRequest, trainTree } from '../../../src/kinds/tree/train.js';
import { choice, column, flag, integer, number, table } from '../../../src/routine/parameter.js';
import type { CallContext } from '../../../src/routine/routine.js';
import {
  columnKeys,
  execution,
  modelSettings,
  replace,
  scoringKeys,
  statistics,
  storedModel,
  trainingKeys,
} from '../keys.js';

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
  weights: table('A table whose entries give a WEIGHT to an ID, a CLASS or a COLUMNNAME.'),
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

export const dectreeMeasure = choice('What pruning maximises. wAcc counts every class equally.', [
  'Acc',
  'wAcc',
]).default('Acc');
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
export const recordCount = { row: { NUMRECORDS: BIGINT } };

export async function runTraining(
  algorithm: TreeAlgorithm,
  request: TreeRequest,
  context: CallContext,
): Promise<{ NUMNODES: Value }> {
  const { valtable, folds } = request;
  if (valtable && folds) {
    throw new EspalierError('INVALID_PARAMETER', 'valtable and folds are two ways to prune. Keep one.');
  }
  const needs = {
    qmeasure: !valtable && !folds && 'valtable or folds',
    valweights: !valtable && 'valtable',
    randseed: !folds && 'folds',
  };
  const settings = new Map(modelSettings(context));
  for (const [key, lacking] of Object.entries(needs)) {
    if (!lacking) continue;
    if (context.given.has(key)) context.notice(`${key} has no effect without ${lacking}.`);
    settings.delete(key);
  }
  return { NUMNODES: await trainTree(context, algorithm, request, settings) };
}
