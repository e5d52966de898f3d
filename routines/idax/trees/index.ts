import { nodesOf } from '../../../src/algorithms/tree/tree.js';
import { EspalierError } from '../../../src/base/errors.js';
import { sum } from '../../../src/base/floats.js';
import { treeKind } from '../../../src/kinds/tree/index.js';
import type { TreeAlgorithm } from '../../../src/kinds/tree/model.js';
import type { PruningRequest } from '../../../src/kinds/tree/prune-stored.js';
import type { TreeKeys } from '../../../src/kinds/tree/train.js';
import { membersOf } from '../../../src/models/groups/model.js';
import { type TrainingOutputs, trainModel } from '../../../src/models/train.js';
import { flag } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine } from '../../../src/routine/routine.js';
import { modelSettings, probabilityKeys, recordCount, replace, runScoring } from '../keys.js';
import {
  dectreeGrowthKeys,
  dectreeMeasure,
  nodeCount,
  pruningKeys,
  regtreeGrowthKeys,
  regtreeMeasure,
  treeScoringKeys,
  validationKeys,
} from './keys.js';

const dectree = defineRoutine({
  name: 'DECTREE',
  summary: 'Grows a decision tree, which predicts a class, and prunes it if given a validation table or folds.',
  example: 'model=churn, intable=customers, id=id, target=left_us, valtable=holdout',
  parameters: { ...dectreeGrowthKeys, ...validationKeys, qmeasure: dectreeMeasure },
  result: nodeCount,
  run: (args, context) => runTraining('Decision Tree', args, context),
});

const growDectree = defineRoutine({
  name: 'GROW_DECTREE',
  summary: 'Grows a decision tree without pruning it.',
  example: 'model=churn, intable=customers, id=id, target=left_us, maxdepth=6',
  parameters: dectreeGrowthKeys,
  result: nodeCount,
  run: (args, context) => runTraining('Decision Tree', args, context),
});

const pruneDectree = defineRoutine({
  name: 'PRUNE_DECTREE',
  summary: 'Prunes a decision tree in place, keeping only the splits that help on a validation table.',
  example: 'model=churn, valtable=holdout',
  parameters: { ...pruningKeys, qmeasure: dectreeMeasure },
  result: nodeCount,
  run: (args, context) => runPruning('Decision Tree', args, context),
});

const predictDectree = defineRoutine({
  name: 'PREDICT_DECTREE',
  summary: 'Applies a decision tree to a table, and writes each ID with its predicted CLASS.',
  example: 'model=churn, intable=new_rows, outtable=scores, prob=true',
  parameters: {
    ...treeScoringKeys,
    prob: flag('Whether to add PROB, the share of that class in the leaf.').default(false),
    ...probabilityKeys,
    replace,
  },
  result: recordCount,
  run: (args, context) => runScoring('Decision Tree', args, context),
});

const regtree = defineRoutine({
  name: 'REGTREE',
  summary: 'Grows a regression tree, which predicts a number, and prunes it if given a validation table or folds.',
  example: 'model=price, intable=houses, id=id, target=price, valtable=holdout',
  parameters: { ...regtreeGrowthKeys, ...validationKeys, qmeasure: regtreeMeasure },
  result: nodeCount,
  run: (args, context) => runTraining('Regression Tree', args, context),
});

const growRegtree = defineRoutine({
  name: 'GROW_REGTREE',
  summary: 'Grows a regression tree without pruning it.',
  example: 'model=price, intable=houses, id=id, target=price, maxdepth=6',
  parameters: regtreeGrowthKeys,
  result: nodeCount,
  run: (args, context) => runTraining('Regression Tree', args, context),
});

const pruneRegtree = defineRoutine({
  name: 'PRUNE_REGTREE',
  summary: 'Prunes a regression tree in place, keeping only the splits that help on a validation table.',
  example: 'model=price, valtable=holdout',
  parameters: { ...pruningKeys, qmeasure: regtreeMeasure },
  result: nodeCount,
  run: (args, context) => runPruning('Regression Tree', args, context),
});

const predictRegtree = defineRoutine({
  name: 'PREDICT_REGTREE',
  summary: 'Applies a regression tree to a table, and writes each ID with its predicted value as CLASS.',
  example: 'model=price, intable=new_rows, outtable=scores, var=true',
  parameters: {
    ...treeScoringKeys,
    var: flag('Whether to add VAR, the variance of the target in the leaf.').default(false),
    replace,
  },
  result: recordCount,
  run: (args, context) => runScoring('Regression Tree', args, context),
});

async function runTraining(
  algorithm: TreeAlgorithm,
  request: TreeKeys & TrainingOutputs,
  context: CallContext,
): Promise<{ NUMNODES: number }> {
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
  const trees = membersOf(await trainModel(context, treeKind, algorithm, request, settings));
  return { NUMNODES: sum(trees.map(({ root }) => nodesOf(root).length)) };
}

async function runPruning(
  algorithm: TreeAlgorithm,
  request: PruningRequest,
  context: CallContext,
): Promise<{ NUMNODES: number }> {
  const { pruneStoredTree } = await import('../../../src/kinds/tree/prune-stored.js');
  return { NUMNODES: await pruneStoredTree(context, algorithm, request) };
}

export const treeRoutines = [
  dectree,
  growDectree,
  pruneDectree,
  predictDectree,
  regtree,
  growRegtree,
  pruneRegtree,
  predictRegtree,
] as const;
