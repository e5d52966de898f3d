import { numberMeasure } from './measure.js';

export const mae = numberMeasure('MAE', 'Gives the mean absolute error of predicted numbers.', {
  loss: 'absolute',
  relative: false,
});
