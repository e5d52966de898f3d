import { numberMeasure } from './measure.js';

export const mse = numberMeasure('MSE', 'Gives the mean squared error of predicted numbers.', {
  loss: 'squared',
  relative: false,
});
