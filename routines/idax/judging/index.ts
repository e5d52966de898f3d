import { scoreTable } from '../../../src/models/score.js';
import { findReadableModel } from '../../../src/models/stored-model.js';
import { flag, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { recordCount, replace, scoringKeys } from '../keys.js';

const predict = defineRoutine({
  name: 'PREDICT',
  summary: 'Applies a model of any kind to a table.',
  example: 'model=churn, intable=new_rows, outtable=scores, prob=true',
  parameters: {
    ...scoringKeys,
    prob: flag('Whether to add PROB, the probability of the predicted class.').default(false),
    outtableprob: table('A further table to create, with ID, CLASS and PROB for every id and class.'),
    replace,
  },
  result: recordCount,
  run: async (args, context) => ({
    NUMRECORDS: await scoreTable(context, await findReadableModel(context, args.model), args),
  }),
});

export const judgingRoutines = [predict] as const;
