import { numberMeasure } from './measure.js';

export const rse = numberMeasure('RSE', 'Gives the squared error relative to that of always predicting the mean.', {
  loss: 'squared',
  relative: true,
});
