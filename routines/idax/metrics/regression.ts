import { numberMeasure } from './measure.js';

export const mse = numberMeasure('MSE', 'Gives the mean squared error of predicted numbers.', {
  loss: 'squared',
  relative: false,
});

export const mae = numberMeasure('MAE', 'Gives the mean absolute error of predicted numbers.', {
  loss: 'absolute',
  relative: false,
});

export const rse = numberMeasure('RSE', 'Gives the squared error relative to that of always predicting the mean.', {
  loss: 'squared',
  relative: true,
});

export const rae = numberMeasure('RAE', 'Gives the absolute error relative to that of always predicting the mean.', {
  loss: 'absolute',
  relative: true,
});
