import { type BinLimits, DEFAULT_TOLERANCE } from '../../analysis/discretisation/bins.js';
import { type BinningMethod, findLimits } from '../../analysis/discretisation/find-limits.js';
import { EspalierError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import { listOf, shorten } from '../../base/wording.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import type { RoledField } from '../../columns/roles.js';
import type { Context } from '../../engines/engine.js';
import type { FitResult, TrainingPlan } from '../../models/kind.js';
import { modelColumnOf } from '../../models/model-columns.js';
import { chooseExecution, type Execution } from '../../models/train.js';
import { resolveTrainingData, type TrainingData, type TrainingKeys, trainingRows } from '../../models/training-data.js';
import { withoutUniqueTexts } from '../../models/unique-texts.js';
import { showIdentifier } from '../../sql/names.js';
import { type BinnedField, bytesToCount, countInEngine, countInMemory } from './count.js';
import { BAYES_LAYOUTS, type BayesModel, type CountBudget, MOST_COUNTS } from './model.js';

export interface BayesKeys extends Omit<TrainingKeys, 'weights'> {
  readonly disc: BinningMethod;
  readonly bins: number;
  readonly mestimation: boolean;
  readonly weights?: 'balanced';
  readonly execution: Execution;
}

interface BayesPlan extends TrainingPlan {
  readonly data: TrainingData;
}

const LEARNER = {
  classifies: true,
  drawsNoRows: true,
  datesAreContinuous: true,
  regressor: 'a regression',
  routines: { classes: 'NAIVEBAYES', numbers: 'REGBOOST' },
};

export async function plan(context: Context, _algorithm: string, keys: BayesKeys): Promise<BayesPlan> {
  // The counts are of whole rows, so balancing changes the priors alone.
  const data = await resolveTrainingData(context, LEARNER, { ...keys, weights: undefined });
  const weighted = data.inputs.filter(({ weight }) => weight !== 1).map(({ column }) => showIdentifier(column.name));
  if (weighted.length > 0) context.notice(`Naive Bayes does not use the column weight of ${listOf(weighted)}.`);
  if (keys.weights) {
    context.notice(
      "With weights=balanced, the model's probabilities no longer match the shares of the classes in the table.",
    );
  }
  return { table: data.table, id: data.id, reads: data.reads, suffixes: Object.keys(BAYES_LAYOUTS), data };
}

export function selectRows(context: Context, { data }: BayesPlan): Promise<LabelledRows> {
  return trainingRows(context, data);
}

export async function fit(
  context: Context,
  { data }: BayesPlan,
  rows: LabelledRows,
  keys: BayesKeys,
): Promise<FitResult<BayesModel>> {
  const { target } = data;
  const used = await withoutUniqueTexts(context, data.inputs, rows);
  const execution = chooseExecution(context, keys.execution, bytesToCount(used, rows));
  const fields = await withLimits(context, used, target, rows, keys);
  const count = execution === 'memory' ? countInMemory : countInEngine;
  const { classes, classCounts, tallies } = await count(context, rows, target, fields, countBudget());
  if (tallies.every(({ counts }) => counts.every((ofValue) => ofValue.length === 0))) {
    throw new EspalierError('NO_ROWS', 'Every input is missing in every row, so there is nothing to learn from.');
  }
  if (classes.length === 1) {
    const name = showIdentifier(target.column.name);
    context.notice(`The target ${name} is '${shorten(classes[0])}' in every row, so the model always predicts that.`);
  }
  const isLeftOut = (field: RoledField): boolean => field.role === 'input' && !used.includes(field);
  const model = {
    idName: data.id.name,
    target: modelColumnOf(target),
    targetType: target.column.nativeType,
    columns: data.fields.map((field) => modelColumnOf(isLeftOut(field) ? { ...field, role: 'ignore' } : field)),
    classes,
    classCounts,
    inputs: used.map((field, at) => ({ ...modelColumnOf(field), limits: fields[at].limits, ...tallies[at] })),
    mEstimation: keys.mestimation,
    isBalanced: keys.weights === 'balanced',
  };
  return { model, details: {}, outcome: { execution } };
}

/** The limits come from the engine however the rows are counted, so they are those of the routine for that method. */
async function withLimits(
  context: Context,
  inputs: readonly RoledField[],
  target: RoledField,
  { from }: LabelledRows,
  { disc, bins }: BayesKeys,
): Promise<BinnedField[]> {
  const columns = inputs.filter(({ nominal }) => !nominal).map(({ column }) => ({ column, bins }));
  const binning = { method: disc, columns, tolerance: DEFAULT_TOLERANCE, target: target.column };
  const found = await findLimits(context, from, binning);
  return inputs.map((field) => ({ ...field, limits: field.nominal ? [] : (found.shift() as BinLimits) }));
}

function countBudget(): CountBudget {
  let total = 0;
  return (name, counts) => {
    total += counts;
    const wayOut = `Leave out inputs with many values, as with incolumn=${showIdentifier(name)}:ignore, or use fewer bins.`;
    enforceLimit(total, MOST_COUNTS, 'pairs of a value and a class', wayOut);
  };
}
