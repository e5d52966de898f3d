import { accuracy, errorRate, weightedAccuracy } from '../../../src/analysis/metrics/class-measures.js';
import { classMeasure } from './measure.js';

export const acc = classMeasure('ACC', 'Gives the accuracy: the share of rows whose class was predicted.', accuracy);

export const wacc = classMeasure(
  'WACC',
  'Gives the accuracy when every true class weighs the same: the mean recall.',
  weightedAccuracy,
);

export const cerror = classMeasure(
  'CERROR',
  'Gives the classification error: the share of rows with a wrong prediction.',
  errorRate,
);
