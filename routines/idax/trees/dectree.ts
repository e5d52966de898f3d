import { defineRoutine } from '../../../src/routine/routine.js';
import { dectreeGrowthKeys, dectreeMeasure, nodeCount, runTraining, validationKeys } from './keys.js';

export const dectree = defineRoutine({
  module: 'IDAX',
  name: 'DECTREE',
  summary: 'Grows a decision tree, which predicts a class, and prunes it if given a validation table or folds.',
  example: 'model=churn, intable=customers, id=id, target=left_us, valtable=holdout',
  parameters: { ...dectreeGrowthKeys, ...validationKeys, qmeasure: dectreeMeasure },
  result: nodeCount,
  run: (args, context) => runTraining('Decision Tree', args, context),
});
