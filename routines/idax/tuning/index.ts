import { BIGINT, DOUBLE, VARCHAR, type Value } from '../../../src/engines/types.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { withOtherKeys } from '../trainers.js';
import { retrainKeys, tuneKeys } from './keys.js';

const tune = defineRoutine({
  name: 'TUNE',
  summary: 'Compares kinds of model and their settings by cross-validation, and trains the best on all rows.',
  example: 'model=churn, intable=customers, id=id, target=churned',
  yieldsToEngine: true,
  parameters: tuneKeys,
  result: {
    row: { MODELTYPE: VARCHAR, PARAMETERS: VARCHAR, METRIC: VARCHAR, MEAN: DOUBLE, STDDEV: DOUBLE, NUMTRIALS: BIGINT },
  },
  async run(args, context) {
    const trials = await (await import('./tune.js')).tune(args, context);
    const [, MODELTYPE, PARAMETERS, METRIC, MEAN, STDDEV] = trials[0] as Value[];
    return { MODELTYPE, PARAMETERS, METRIC, MEAN, STDDEV, NUMTRIALS: trials.length };
  },
});

const retrain = defineRoutine({
  name: 'RETRAIN',
  summary:
    "Trains a model again with its stored keys. Every key that is not listed here goes to the model's trainer, in place of the stored one.",
  example: 'model=churn, intable=this_month, testtable=holdout, keep=churn_before, refresh=true',
  yieldsToEngine: true,
  parameters: retrainKeys,
  bareKey: 'model',
  result: { row: { WINNER: VARCHAR, METRIC: VARCHAR, OLDVALUE: DOUBLE, NEWVALUE: DOUBLE, NUMROWS: BIGINT } },
  run: async (args, context) => (await import('./retrain.js')).retrain(args, context),
});

export const tuningRoutines = [withOtherKeys(tune), withOtherKeys(retrain)] as const;
