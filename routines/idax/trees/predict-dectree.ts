import { scoreTree } from '../../../src/kinds/tree/score.js';
import { flag, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace } from '../keys.js';
import { recordCount, treeScoringKeys } from './keys.js';

export const predictDectree = defineRoutine({
  module: 'IDAX',
  name: 'PREDICT_DECTREE',
  summary: 'Applies a decision tree to a table, and writes each ID with its predicted CLASS.',
  example: 'model=churn, intable=new_rows, outtable=scores, prob=true',
  parameters: {
    ...treeScoringKeys,
    prob: flag('Whether to add PROB, the share of that class in the leaf.').default(false),
    outtableprob: table('A further table to create, with ID, CLASS and PROB for every id and class.'),
    replace,
  },
  result: recordCount,
  run: async (args, context) => ({ NUMRECORDS: await scoreTree(context, 'Decision Tree', args) }),
});
