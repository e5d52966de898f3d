import { METRIC_NAMES, METRICS } from '../../../src/models/tuning/metric-names.js';
import { choice, column, flag, integer, list, model, table } from '../../../src/routine/parameter.js';
import { splitOutsideQuotes, withoutQuotes } from '../../../src/sql/parameter-string.js';
import { columnKeys, positiveKeys, replace, storedModel, trainingKeys } from '../keys.js';

const { positive } = positiveKeys(
  'The class that auc, prauc, brier and fmeasure are about. The default is the greater of two.',
);

const refresh = flag(
  'Whether the views that view=true made from the model are made anew, so that they follow it.',
).default(false);

/** What TUNE hands to every trainer. */
export const dataKeys = {
  intable: trainingKeys.intable,
  id: trainingKeys.id,
  target: column('The column to predict. Required unless a column has the role target.'),
  ...columnKeys,
  weights: table('Weights as the trainers take them. They also weigh the rows that judge a trial.'),
};

export const tuneKeys = {
  model: model('The model to create from the winner.').required(),
  ...dataKeys,
  modelType: list(
    'The routines to try. Without it, those that suit the target. Every key that is not listed here goes to those that take it, and may list values, as in maxdepth=4;6;8.',
    'a; b',
    (written) => splitOutsideQuotes(written.replace(/[;\s]+$/, ''), ';').map(withoutQuotes),
  ),
  folds: integer('The number of folds. Every trial gets the same ones.', { min: 2, max: 100 }).default(5),
  metric: choice(
    'What decides. The default is logloss for classes, and rmse for numbers.',
    METRIC_NAMES.filter((name) => METRICS[name].judges !== 'clusters'),
  ),
  positive,
  maxtrials: integer('The most settings to try.', { min: 1, max: 10_000 }).default(50),
  randseed: integer('Decides the folds, and which settings are tried if there are too many.').default(12345),
  refresh,
  replace,
};

export const retrainKeys = {
  model: storedModel,
  testtable: table('A table to judge both models on. The new one takes over only if it is no worse.'),
  metric: choice('What decides on testtable. The default is logloss, rmse or withinss.', METRIC_NAMES),
  positive,
  keep: model('A name under which to keep the model that does not serve afterwards.'),
  refresh,
  replace: flag('Whether keep may replace a model of that name.').default(false),
};
