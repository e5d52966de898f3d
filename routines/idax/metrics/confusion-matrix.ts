import {
  accuracy,
  classRates,
  correctCount,
  incorrectCount,
  weightedAccuracy,
} from '../../../src/analysis/metrics/class-measures.js';
import { countsOfMatrix, writeConfusionMatrix } from '../../../src/analysis/metrics/confusion.js';
import { figure } from '../../../src/analysis/profile.js';
import { BIGINT, DOUBLE, VARCHAR } from '../../../src/engines/types.js';
import { table } from '../../../src/routine/parameter.js';
import { defineRoutine, resultSet } from '../../../src/routine/routine.js';
import { replace } from '../keys.js';
import { comparisonKeys, matrixKeys } from './keys.js';
import { matrixMeasure } from './measure.js';

export const confusionMatrix = defineRoutine({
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

const OVERALL = { CORRECT: BIGINT, INCORRECT: BIGINT, ACC: DOUBLE, WACC: DOUBLE };
const BY_CLASS = { CLASS: VARCHAR, TPR: DOUBLE, FPR: DOUBLE, PPV: DOUBLE, FMEASURE: DOUBLE };

export const cmatrixStats = defineRoutine({
  name: 'CMATRIX_STATS',
  summary:
    "Gives a confusion matrix's accuracy, and each class's recall, false positive rate, precision and F-measure.",
  example: 'matrixTable=confusion',
  parameters: matrixKeys,
  result: { sets: { 'One row for the whole matrix': OVERALL, 'A row for each class': BY_CLASS } },
  async run({ matrixTable }, context) {
    const classes = await countsOfMatrix(context, matrixTable);
    const overall = {
      CORRECT: correctCount(classes),
      INCORRECT: incorrectCount(classes),
      ACC: accuracy(classes),
      WACC: weightedAccuracy(classes),
    };
    const byClass = classRates(classes).map(({ label, recall, falseAlarms, precision, fMeasure }) => ({
      CLASS: label,
      TPR: figure(recall),
      FPR: figure(falseAlarms),
      PPV: figure(precision),
      FMEASURE: fMeasure,
    }));
    return [resultSet(OVERALL, [overall]), resultSet(BY_CLASS, byClass)];
  },
});

export const cmatrixAcc = matrixMeasure('CMATRIX_ACC', 'Gives the accuracy of a confusion matrix.', accuracy);

export const cmatrixWacc = matrixMeasure(
  'CMATRIX_WACC',
  'Gives the mean recall of the true classes of a confusion matrix.',
  weightedAccuracy,
);
