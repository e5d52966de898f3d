import { weightedAccuracy } from '../../../src/analysis/metrics/class-measures.js';
import { classMeasure } from './measure.js';

export const wacc = classMeasure(
  'WACC',
  'Gives the accuracy when every true class weighs the same: the mean recall.',
  weightedAccuracy,
);
