import { numberMeasure } from './measure.js';

export const rae = numberMeasure('RAE', 'Gives the absolute error relative to that of always predicting the mean.', {
  loss: 'absolute',
  relative: true,
});
