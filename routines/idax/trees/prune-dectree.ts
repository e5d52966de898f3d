import { pruneStoredTree } from '../../../src/kinds/tree/prune-stored.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { dectreeMeasure, nodeCount, pruningKeys } from './keys.js';

export const pruneDectree = defineRoutine({
  module: 'IDAX',
  name: 'PRUNE_DECTREE',
  summary: 'Prunes a decision tree in place, keeping only the splits that help on a validation table.',
  example: 'model=churn, valtable=holdout',
  parameters: { ...pruningKeys, qmeasure: dectreeMeasure },
  result: nodeCount,
  run: async (args, context) => ({ NUMNODES: await pruneStoredTree(context, 'Decision Tree', args) }),
});
