import { errorRate } from '../../../src/analysis/metrics/class-measures.js';
import { classMeasure } from './measure.js';

export const cerror = classMeasure(
  'CERROR',
  'Gives the classification error: the share of rows with a wrong prediction.',
  errorRate,
);
