import { defineRoutine } from '../../../src/routine/routine.js';
import { dectreeGrowthKeys, nodeCount, runTraining } from './keys.js';

export const growDectree = defineRoutine({
  module: 'IDAX',
  name: 'GROW_DECTREE',
  summary: 'Grows a decision tree without pruning it.',
  example: 'model=churn, intable=customers, id=id, target=left_us, maxdepth=6',
  parameters: dectreeGrowthKeys,
  result: nodeCount,
  run: (args, context) => runTraining('Decision Tree', args, context),
});
