import { scoreTable } from '../../src/models/score.js';
import { findReadableModel } from '../../src/models/stored-model.js';
import { EXECUTIONS } from '../../src/models/train.js';
import { choice, flag, integer, table } from '../../src/routine/parameter.js';
import { defineRoutine } from '../../src/routine/routine.js';
import { probabilityKeys, recordCount, replace, scoringKeys } from './keys.js';

export const predict = defineRoutine({
  name: 'PREDICT',
  summary: 'Applies a model of any kind to a table.',
  example: 'model=churn, intable=new_rows, outtable=scores, prob=true',
  yieldsToEngine: true,
  parameters: {
    ...scoringKeys,
    prob: flag('Whether to add PROB, the probability of the predicted class.').default(false),
    ...probabilityKeys,
    contributions: table(
      'A further table to create, with ID, COLUMNNAME and CONTRIBUTION: why each row got its score.',
    ),
    top: integer('How many of its largest contributions each id keeps. One further row holds the rest.', { min: 1 }),
    execution: choice(
      'Where the rows are scored: streamed through memory, or by the engine. auto takes the quicker way.',
      EXECUTIONS,
    ).default('auto'),
    append: flag('Whether to add the rows to output tables that already exist.').default(false),
    replace,
  },
  result: recordCount,
  run: async (args, context) => ({
    NUMRECORDS: await scoreTable(context, await findReadableModel(context, args.model), args),
  }),
});
