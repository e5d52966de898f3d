import { rateMeasure } from './measure.js';

export const tpr = rateMeasure('TPR', "Gives a class's recall: the share of its rows that were given it.", 'recall');

export const fpr = rateMeasure('FPR', "Gives the share of other classes' rows that were given a class.", 'falseAlarms');

export const ppv = rateMeasure(
  'PPV',
  "Gives a class's precision: of the rows that were given it, the share that belong to it.",
  'precision',
);

export const fMeasure = rateMeasure(
  'FMEASURE',
  "Gives the harmonic mean of a class's precision and recall.",
  'fMeasure',
);
