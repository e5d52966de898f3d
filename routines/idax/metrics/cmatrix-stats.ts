import {
  accuracy,
  classRates,
  correctCount,
  incorrectCount,
  weightedAccuracy,
} from '../../../src/analysis/metrics/class-measures.js';
import { countsOfMatrix } from '../../../src/analysis/metrics/confusion.js';
import { figure } from '../../../src/analysis/profile.js';
import { BIGINT, DOUBLE, VARCHAR } from '../../../src/engines/types.js';
import { defineRoutine, resultSet } from '../../../src/routine/routine.js';
import { matrixKeys } from './keys.js';

const OVERALL = { CORRECT: BIGINT, INCORRECT: BIGINT, ACC: DOUBLE, WACC: DOUBLE };
const BY_CLASS = { CLASS: VARCHAR, TPR: DOUBLE, FPR: DOUBLE, PPV: DOUBLE, FMEASURE: DOUBLE };

export const cmatrixStats = defineRoutine({
  module: 'IDAX',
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
