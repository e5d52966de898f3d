import { defineRoutine } from '../../../src/routine/routine.js';
import { nodeCount, regtreeGrowthKeys, regtreeMeasure, runTraining, validationKeys } from './keys.js';

export const regtree = defineRoutine({
  module: 'IDAX',
  name: 'REGTREE',
  summary: 'Grows a regression tree, which predicts a number, and prunes it if given a validation table or folds.',
  example: 'model=price, intable=houses, id=id, target=price, valtable=holdout',
  parameters: { ...regtreeGrowthKeys, ...validationKeys, qmeasure: regtreeMeasure },
  result: nodeCount,
  run: (args, context) => runTraining('Regression Tree', args, context),
});
