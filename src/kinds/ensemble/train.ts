import type { Ensemble, EnsembleTree } from '../../algorithms/ensemble/ensemble.js';
import { decodeThresholds } from '../../algorithms/ensemble/growing-tree.js';
import { OBJECTIVES } from '../../algorithms/ensemble/objectives.js';
import { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { findColumn } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { TableColumn } from '../../engines/types.js';
import type { FitResult, TrainingPlan } from '../../models/kind.js';
import { modelColumnOf } from '../../models/model-columns.js';
import { CHOSEN_KEYS } from '../../models/retraining/stored-keys.js';
import { chooseExecution } from '../../models/train.js';
import {
  resolveTrainingData,
  type TrainingData,
  trainingRows,
  type Validation,
  validationFor,
} from '../../models/training-data.js';
import { errorAbout, showIdentifier } from '../../sql/names.js';
import { describeData, type EnsembleData } from './data.js';
import type { EnsembleFit, FitOutcome } from './fit.js';
import { planInMemory } from './fit-in-memory.js';
import { ENSEMBLE_ALGORITHMS, type EnsembleAlgorithm, type EnsembleModel, isForest } from './model.js';
import { fitInEngine } from './pushdown/index.js';
import { boostingSettings, type EnsembleKeys, forestSettings } from './settings.js';

interface EnsemblePlan extends TrainingPlan {
  readonly algorithm: EnsembleAlgorithm;
  readonly data: TrainingData;
  readonly validation?: Validation;
  readonly directions: EnsembleFit['directions'];
}

export async function plan(context: Context, algorithm: EnsembleAlgorithm, keys: EnsembleKeys): Promise<EnsemblePlan> {
  const { miningFunction, requiredTables } = ENSEMBLE_ALGORITHMS[algorithm];
  const family = isForest(algorithm) ? 'FOREST' : 'BOOST';
  const learner = {
    classifies: miningFunction === 'classification',
    regressor: `REG${family}`,
    routines: { classes: `DEC${family}`, numbers: `REG${family}` },
    datesAreContinuous: true,
  };
  const data = await resolveTrainingData(context, learner, keys);
  const validation = await validationFor(context, data, keys);
  const reads = [...data.reads, ...(validation?.reads ?? [])];
  return {
    table: data.table,
    id: data.id,
    reads,
    suffixes: requiredTables,
    algorithm,
    data,
    validation,
    directions: directionsOf(data, keys),
  };
}

function directionsOf({ table, inputs }: TrainingData, { monotone = [] }: EnsembleKeys): Map<TableColumn, number> {
  const directions = new Map<TableColumn, number>();
  for (const { name, direction } of monotone) {
    const column = findColumn(table, name);
    const input = inputs.find((field) => field.column === column);
    const fault = !input
      ? 'is no input'
      : input.nominal
        ? 'is nominal, and so has no order'
        : directions.has(column) && 'is named twice';
    if (fault) throw errorAbout(name, 'INVALID_PARAMETER', `${showIdentifier(column.name)} ${fault}.`);
    directions.set(column, direction);
  }
  return directions;
}

export function selectRows(context: Context, { data }: EnsemblePlan): Promise<LabelledRows> {
  return trainingRows(context, data);
}

export async function fit(
  context: Context,
  { algorithm, data, validation, directions }: EnsemblePlan,
  rows: LabelledRows,
  keys: EnsembleKeys,
): Promise<FitResult<EnsembleModel>> {
  const set = await describeData(context, data, rows, validation, keys);
  if (directions.size > 0 && set.classCount > 2) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `monotone needs a number or two classes to predict, and the target has ${set.classCount} classes.`,
    );
  }
  const { effective, method } = (isForest(algorithm) ? forestSettings : boostingSettings)(keys, set);
  const request = { set, maxBins: keys.maxbins, directions, method };
  const inMemory = planInMemory(context, request);
  const execution = chooseExecution(context, keys.execution, inMemory.bytes);
  const outcome = await (execution === 'memory' ? inMemory.run() : fitInEngine(context, request));

  const { history, gains } = outcome.grown;
  const gain = sum(gains);
  if (gain === 0) {
    const cause =
      keys.maxdepth === 1
        ? 'maxdepth counts the leaves as a level, so one split needs maxdepth=2'
        : 'no input tells the rows apart, or minleaf is too large for so few rows';
    context.notice(`No tree has a split: ${cause}.`);
  }
  const isInput = (column: TableColumn): boolean => set.inputs.some((input) => input.column === column);
  const model = {
    idName: data.id.name,
    target: modelColumnOf(data.target),
    targetType: data.target.column.nativeType,
    columns: data.fields.map((field) =>
      modelColumnOf(field.role === 'input' && !isInput(field.column) ? { ...field, role: 'ignore' } : field),
    ),
    classes: set.classes,
    inputs: set.inputs.map((input, at) => ({
      ...modelColumnOf(input),
      labels: input.labels,
      importance: gains[at] / gain || 0,
    })),
    ensemble: inTargetUnits(request, outcome),
  };
  const shown = (loss?: number): number | null => (loss === undefined ? null : lossInTargetUnits(set, keys, loss));
  const details = {
    HISTORY: history.map(({ training, heldOut }, round) => [round + 1, shown(training), shown(heldOut)]),
  };
  return {
    model,
    details,
    outcome: {
      ...effective,
      [CHOSEN_KEYS]: Object.keys(effective)
        .filter((key) => keys[key as keyof EnsembleKeys] === undefined)
        .join(','),
      execution,
      rounds: history.length,
      ...(!set.classes && { targetmean: set.origin + set.unit * set.meanTarget }),
    },
  };
}

/** It changes the grown trees in place, as they may be large. */
function inTargetUnits({ set, method }: EnsembleFit, { grown, thresholds }: FitOutcome): Ensemble {
  const { origin, unit, inputs } = set;
  const link = 'forest' in method ? 'identity' : OBJECTIVES[method.boosting.objective.name].link;
  const trees = grown.trees.map((tree): EnsembleTree => {
    decodeThresholds(tree, thresholds);
    if (link === 'identity') for (let at = 0; at < tree.values.length; at++) tree.values[at] *= unit;
    const sets = [...tree.sets].map(
      ([node, codes]) => [node, codes.map((code) => inputs[tree.input[node]].coded[code])] as const,
    );
    return { ...tree, sets: new Map(sets) };
  });
  return {
    trees,
    base: grown.base.map((score) => (link === 'log' ? score + Math.log2(unit) * Math.LN2 : origin + score * unit)),
    averages: 'forest' in method,
    link,
    leafWidth: 'forest' in method ? method.forest.outputs : 1,
  };
}

/** As the log loss, the RMSE, the mean absolute error, the pinball loss or the mean deviance. */
function lossInTargetUnits(
  { classes, unit }: EnsembleData,
  { loss: name = 'squared' }: EnsembleKeys,
  loss: number,
): number {
  if (classes) return loss;
  return unit * (name === 'squared' ? Math.sqrt(loss) : name === 'quantile' ? loss : 2 * loss);
}
