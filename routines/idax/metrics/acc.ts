import { accuracy } from '../../../src/analysis/metrics/class-measures.js';
import { classMeasure } from './measure.js';

export const acc = classMeasure('ACC', 'Gives the accuracy: the share of rows whose class was predicted.', accuracy);
