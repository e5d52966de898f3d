import { weightedAccuracy } from '../../../src/analysis/metrics/class-measures.js';
import { matrixMeasure } from './measure.js';

export const cmatrixWacc = matrixMeasure(
  'CMATRIX_WACC',
  'Gives the mean recall of the true classes of a confusion matrix.',
  weightedAccuracy,
);
