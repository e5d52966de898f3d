import { scoreTree } from '../../../src/kinds/tree/score.js';
import { flag } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace } from '../keys.js';
import { recordCount, treeScoringKeys } from './keys.js';

export const predictRegtree = defineRoutine({
  module: 'IDAX',
  name: 'PREDICT_REGTREE',
  summary: 'Applies a regression tree to a table, and writes each ID with its predicted value as CLASS.',
  example: 'model=price, intable=new_rows, outtable=scores, var=true',
  parameters: {
    ...treeScoringKeys,
    var: flag('Whether to add VAR, the variance of the target in the leaf.').default(false),
    replace,
  },
  result: recordCount,
  run: async (args, context) => ({ NUMRECORDS: await scoreTree(context, 'Regression Tree', args) }),
});
