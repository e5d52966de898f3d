import { defineRoutine } from '../../../src/routine/routine.js';
import { nodeCount, regtreeGrowthKeys, runTraining } from './keys.js';

export const growRegtree = defineRoutine({
  module: 'IDAX',
  name: 'GROW_REGTREE',
  summary: 'Grows a regression tree without pruning it.',
  example: 'model=price, intable=houses, id=id, target=price, maxdepth=6',
  parameters: regtreeGrowthKeys,
  result: nodeCount,
  run: (args, context) => runTraining('Regression Tree', args, context),
});
