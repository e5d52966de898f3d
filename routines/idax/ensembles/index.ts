import { countNodes } from '../../../src/algorithms/ensemble/ensemble.js';
import { EspalierError } from '../../../src/base/errors.js';
import { BIGINT } from '../../../src/engines/types.js';
import { ensembleKind } from '../../../src/kinds/ensemble/index.js';
import type { EnsembleAlgorithm } from '../../../src/kinds/ensemble/model.js';
import type { EnsembleKeys } from '../../../src/kinds/ensemble/settings.js';
import { membersOf } from '../../../src/models/groups/model.js';
import { type TrainingOutputs, trainModel } from '../../../src/models/train.js';
import { choice } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine } from '../../../src/routine/routine.js';
import { modelSettings } from '../keys.js';
import { boostingKeys, forestKeys, quantile } from './keys.js';

const result = { row: { NUMTREES: BIGINT, NUMNODES: BIGINT } };

const decboost = defineRoutine({
  name: 'DECBOOST',
  summary:
    'Trains gradient-boosted trees that predict a class. With no further keys it finds the number of rounds itself.',
  example: 'model=churn, intable=customers, id=id, target=left_us',
  yieldsToEngine: true,
  parameters: { ...boostingKeys, loss: choice('What training minimises.', ['logloss']).default('logloss') },
  result,
  run: (args, context) => runTraining('Boosted Decision Trees', args, context),
});

const regboost = defineRoutine({
  name: 'REGBOOST',
  summary:
    'Trains gradient-boosted trees that predict a number. With no further keys it finds the number of rounds itself.',
  example: 'model=price, intable=houses, id=id, target=price, monotone=area:up',
  yieldsToEngine: true,
  parameters: {
    ...boostingKeys,
    loss: choice('What training minimises: squared for the mean, absolute for the median, poisson for counts.', [
      'squared',
      'absolute',
      'poisson',
      'quantile',
    ]).default('squared'),
    quantile,
  },
  result,
  run: (args, context) => runTraining('Boosted Regression Trees', args, context),
});

const decforest = defineRoutine({
  name: 'DECFOREST',
  summary: 'Trains a random forest that predicts a class.',
  example: 'model=churn, intable=customers, id=id, target=left_us',
  yieldsToEngine: true,
  parameters: forestKeys,
  result,
  run: (args, context) => runTraining('Decision Forest', args, context),
});

const regforest = defineRoutine({
  name: 'REGFOREST',
  summary: 'Trains a random forest that predicts a number.',
  example: 'model=price, intable=houses, id=id, target=price, numtrees=200',
  yieldsToEngine: true,
  parameters: forestKeys,
  result,
  run: (args, context) => runTraining('Regression Forest', args, context),
});

async function runTraining(
  algorithm: EnsembleAlgorithm,
  keys: EnsembleKeys & TrainingOutputs,
  context: CallContext,
): Promise<{ NUMTREES: number; NUMNODES: number }> {
  if (keys.loss === 'quantile' && keys.quantile === undefined) {
    throw new EspalierError('MISSING_PARAMETER', 'loss=quantile needs the key quantile, as in quantile=0.9.');
  }
  if (keys.loss !== 'quantile' && keys.quantile !== undefined) {
    throw new EspalierError('INVALID_PARAMETER', 'quantile goes with loss=quantile. Add that, or leave quantile out.');
  }
  if (keys.valweights && !keys.valtable) context.notice('valweights has no effect without valtable.');
  const models = membersOf(await trainModel(context, ensembleKind, algorithm, keys, modelSettings(context)));
  const trees = models.flatMap(({ ensemble }) => ensemble.trees);
  return { NUMTREES: trees.length, NUMNODES: countNodes(trees) };
}

export const ensembleRoutines = [decboost, regboost, decforest, regforest] as const;
