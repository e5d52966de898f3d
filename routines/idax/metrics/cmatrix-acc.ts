import { accuracy } from '../../../src/analysis/metrics/class-measures.js';
import { matrixMeasure } from './measure.js';

export const cmatrixAcc = matrixMeasure('CMATRIX_ACC', 'Gives the accuracy of a confusion matrix.', accuracy);
