import { pruneStoredTree } from '../../../src/kinds/tree/prune-stored.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { nodeCount, pruningKeys, regtreeMeasure } from './keys.js';

export const pruneRegtree = defineRoutine({
  module: 'IDAX',
  name: 'PRUNE_REGTREE',
  summary: 'Prunes a regression tree in place, keeping only the splits that help on a validation table.',
  example: 'model=price, valtable=holdout',
  parameters: { ...pruningKeys, qmeasure: regtreeMeasure },
  result: nodeCount,
  run: async (args, context) => ({ NUMNODES: await pruneStoredTree(context, 'Regression Tree', args) }),
});
