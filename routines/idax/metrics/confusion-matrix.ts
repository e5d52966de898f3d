import { writeConfusionMatrix } from '../../../src/analysis/metrics/confusion.js';
import { BIGINT } from '../../../src/engines/types.js';
import { table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace } from '../keys.js';
import { comparisonKeys } from './keys.js';

export const confusionMatrix = defineRoutine({
  module: 'IDAX',
  name: 'CONFUSION_MATRIX',
  summary: 'Counts how often each true class got each prediction.',
  example: 'intable=holdout, id=id, target=left_us, resulttable=scores, matrixTable=confusion',
  parameters: {
    intable: comparisonKeys.intable.required(),
    id: comparisonKeys.id.required(),
    target: comparisonKeys.target.required(),
    resulttable: comparisonKeys.resulttable.required(),
    resultid: comparisonKeys.resultid.default('ID'),
    resulttarget: comparisonKeys.resulttarget.default('CLASS'),
    matrixTable: table('The table to create, with REAL, PREDICTION and CNT for each pair that occurs.').required(),
    replace,
  },
  result: { row: { NUMROWS: BIGINT } },
  run: async (args, context) => ({ NUMROWS: await writeConfusionMatrix(context, args) }),
});
