import { randomInt } from 'node:crypto';
import { figure } from '../../src/analysis/profile.js';
import { EspalierError } from '../../src/base/errors.js';
import { findTable } from '../../src/columns/tables.js';
import { DOUBLE, type ResultSet, type TableRef } from '../../src/engines/types.js';
import type { TrainedModel } from '../../src/models/kind.js';
import type { Verdict } from '../../src/models/validation/schemes.js';
import type { ReadyTraining, Trial } from '../../src/models/validation/trial.js';
import { column, integer, model, number, table, text } from '../../src/routine/parameter.js';
import { type CallContext, defineRoutine, resultSet } from '../../src/routine/routine.js';
import { replace, trainingKeys } from './keys.js';
import { findTrainer, runWithin, withOtherKeys } from './trainers.js';

const MEASURES = {
  Classes: { ACC: DOUBLE, WACC: DOUBLE, LOGLOSS: DOUBLE },
  Numbers: { RMSE: DOUBLE, MAE: DOUBLE, R2: DOUBLE },
};

const modelType = text(
  'The routine that trains, such as DECTREE. Every key that is not listed here goes to it.',
).required();
const intable = table('The table or view to train and test on.').required();
const columns = {
  id: trainingKeys.id,
  target: column('The column to predict. Required unless a column has the role target.'),
};
const seed = integer('The same seed holds out the same rows. Without it, one is drawn and a notice tells which.');
const predictions = table('A table to create, with ID and CLASS for each test row.');

const schemes = () => import('../../src/models/validation/schemes.js');

const crossValidation = defineRoutine({
  name: 'CROSS_VALIDATION',
  summary: 'Measures a trainer by predicting each fold of a table from the others, and stores the model of all rows.',
  example: 'modelType=DECTREE, model=churn, intable=customers, id=id, target=churned, folds=5, seed=1, maxdepth=4',
  yieldsToEngine: true,
  parameters: {
    modelType,
    model: model('The model to create from all rows.').required(),
    intable,
    ...columns,
    folds: integer('The number of folds.', { min: 2, max: 1000 }).default(10),
    seed,
    outtable: table('A table to create, with ID, CLASS and FOLD for each row.'),
    replace,
  },
  result: { sets: MEASURES },
  async run(args, context) {
    const { crossValidate } = await schemes();
    const keys = { ...args, seed: seedOf(args, context) };
    return judgeTrainer(context, args.modelType, 'intable', [], (training) => crossValidate(context, training, keys));
  },
});

const trainTest = defineRoutine({
  name: 'TRAIN_TEST',
  summary: 'Trains a model on one table, and measures it on another.',
  example: 'modelType=DECTREE, model=churn, traintable=training, testtable=holdout, id=id, target=churned',
  yieldsToEngine: true,
  parameters: {
    modelType,
    model: model('The model to create.').required(),
    traintable: table('The table or view to train on.').required(),
    testtable: table('The table or view to test on.').required(),
    ...columns,
    outtable: predictions,
    replace,
  },
  result: { sets: MEASURES },
  async run(args, context) {
    const { trainAndTest } = await schemes();
    const reads = [await findTable(context.engine, args.testtable)];
    return judgeTrainer(context, args.modelType, 'traintable', reads, (training) =>
      trainAndTest(context, training, args),
    );
  },
});

const percentageSplit = defineRoutine({
  name: 'PERCENTAGE_SPLIT',
  summary: 'Trains a model on a share of the rows of a table, and measures it on the rest.',
  example: 'modelType=DECTREE, model=churn, intable=customers, id=id, target=churned, fraction=0.8, seed=1',
  yieldsToEngine: true,
  parameters: {
    modelType,
    model: model('The model to create from the training rows.').required(),
    intable,
    ...columns,
    fraction: number('The share of the rows that train.', { above: 0, below: 1 }).default(0.5),
    seed,
    outtable: predictions,
    replace,
  },
  result: { sets: MEASURES },
  async run(args, context) {
    const { splitAndTest } = await schemes();
    const keys = { ...args, seed: seedOf(args, context) };
    return judgeTrainer(context, args.modelType, 'intable', [], (training) => splitAndTest(context, training, keys));
  },
});

function seedOf({ seed: given }: { readonly seed?: number }, context: CallContext): number {
  const drawn = given ?? randomInt(2 ** 31);
  if (given === undefined) context.notice(`Add seed=${drawn} to hold out these rows again.`);
  return drawn;
}

/** Runs the trainer's own handler on the table that `tableKey` names, with `scheme` in place of its one fit. */
async function judgeTrainer(
  context: CallContext,
  name: string,
  tableKey: string,
  reads: readonly TableRef[],
  scheme: <Model extends TrainedModel>(training: ReadyTraining<Model>) => Promise<Verdict<Model>>,
): Promise<ResultSet[]> {
  const trainer = findTrainer(context, name);
  if (context.otherItems.some(({ key }) => key.toLowerCase() === 'intable')) {
    throw new EspalierError('UNKNOWN_PARAMETER', `There is no key intable. ${tableKey} names the table to train on.`);
  }
  const shared = [tableKey, 'model', 'id', 'target', 'replace']
    .filter((key) => context.given.has(key))
    .map((key) => ({ key: key === tableKey ? 'intable' : key, value: context.settings.get(key) }));
  let measures: Record<string, number> = {};
  const trial: Trial = {
    reads,
    async run(training) {
      const verdict = await scheme(training);
      measures = verdict.measures;
      return verdict.fitted;
    },
  };
  await runWithin({ ...context, trial }, trainer, [...shared, ...context.otherItems]);
  const layout = Object.values(MEASURES).find((names) => Object.keys(names).every((key) => key in measures));
  if (!layout) throw new Error(`${trainer.name} did not hand its context to trainModel.`);
  const row = Object.fromEntries(Object.keys(layout).map((key) => [key, figure(measures[key])]));
  return [resultSet<Record<string, typeof DOUBLE>>(layout, [row])];
}

export const validationRoutines = [
  withOtherKeys(crossValidation),
  withOtherKeys(trainTest),
  withOtherKeys(percentageSplit),
] as const;
