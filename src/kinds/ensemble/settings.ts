// From a call's keys to the rules of the algorithms. docs/inside/ensembles.md says how the defaults were chosen.

import type { BoostingRules, EarlyStopping } from '../../algorithms/ensemble/boosting.js';
import { MOST_NODES, MOST_VALUES } from '../../algorithms/ensemble/ensemble.js';
import { type ForestRules, forestPrecision } from '../../algorithms/ensemble/forest.js';
import { boostingPrecision, type Objective } from '../../algorithms/ensemble/objectives.js';
import { KEY_RANGE } from '../../algorithms/ensemble/records.js';
import { VALIDATION_KEYS } from '../../algorithms/ensemble/sampling.js';
import { clamp } from '../../base/floats.js';
import { LIMITS } from '../../base/limits.js';
import type { Execution } from '../../models/train.js';
import type { TrainingKeys } from '../../models/training-data.js';
import type { QualifiedName } from '../../sql/names.js';
import type { MonotoneInput } from './monotone.js';

export type LossName = 'logloss' | 'squared' | 'absolute' | 'poisson' | 'quantile';

/** A key that is left out gets a default that suits the table. A forest has none of those from `maxleaves` on. */
export interface EnsembleKeys extends TrainingKeys {
  readonly randseed: number;
  readonly execution: Execution;
  readonly maxbins: number;
  readonly numtrees?: number;
  readonly maxdepth?: number;
  readonly minleaf?: number;
  readonly rowfraction?: number;
  readonly colfraction?: number;
  readonly maxleaves?: number;
  readonly learnrate?: number;
  readonly l2?: number;
  readonly randomness?: number;
  readonly valtable?: QualifiedName;
  readonly valweights?: QualifiedName;
  readonly patience?: number;
  readonly loss?: LossName;
  readonly quantile?: number;
  readonly monotone?: readonly MonotoneInput[];
}

/** What the defaults and the rules depend on, beside the keys. */
export interface LearningTask {
  readonly trainingRows: number;
  /** With those of a validation table. */
  readonly allRows: number;
  readonly inputCount: number;
  /** 0 for a number. */
  readonly classCount: number;
  /** Of the scaled weights and the scaled target. */
  readonly meanWeight: number;
  readonly meanTarget: number;
}

export interface EnsembleSettings {
  /** The keys that are in effect, to be recorded with the model. */
  readonly effective: Readonly<Record<string, number>>;
  readonly method: EnsembleMethod;
}

/** The rules, but for the inputs, which are known once they are binned. */
export type EnsembleMethod =
  { readonly forest: Omit<ForestRules, 'inputs'> } | { readonly boosting: Omit<BoostingRules, 'inputs'> };

/** Left to its defaults, a forest stays within this share of the limits on its size. */
const FOREST_ROOM = 0.3;
/** A tree whose leaves have `minleaf` rows has about this many nodes for each `minleaf` rows of the table. */
const NODES_PER_ROW = 1.27;

export function forestSettings(keys: EnsembleKeys, task: LearningTask): EnsembleSettings {
  const { trainingRows: rows, inputCount, classCount } = task;
  const outputs = classCount > 2 ? classCount : 1;
  const room = FOREST_ROOM * Math.min(MOST_NODES, MOST_VALUES / outputs);
  const numtrees = keys.numtrees ?? clamp(100 * Math.floor(room / (100 * NODES_PER_ROW * rows)), 100, 300);
  const effective = {
    numtrees,
    maxdepth: keys.maxdepth ?? LIMITS.levels,
    minleaf: keys.minleaf ?? Math.max(1, Math.floor((NODES_PER_ROW * rows * numtrees) / room)),
    rowfraction: keys.rowfraction ?? 1,
    colfraction: keys.colfraction ?? (classCount > 0 ? Math.sqrt(inputCount) / inputCount : 0.6),
  };
  const rules = {
    seed: keys.randseed,
    trees: numtrees,
    maxDepth: effective.maxdepth,
    minLeaf: effective.minleaf,
    rowFraction: effective.rowfraction,
    colFraction: effective.colfraction,
    classifies: classCount > 0,
    outputs,
    precision: forestPrecision(rows, outputs),
    l2: 0,
    jitter: 0,
  };
  return { effective, method: { forest: rules } };
}

const MOST_ROUNDS = 3000;
/** Few rows call for weaker trees that differ more. */
const FOR_SMALL_TABLES = { maxdepth: 6, minleaf: 2, colfraction: 0.4, randomness: 15 };
const FOR_LARGE_TABLES = { maxdepth: 8, minleaf: 10, colfraction: 0.6, randomness: 0 };
const LEAST_LARGE_ROWS = 20_000;
/** With fewer, a tree could hardly show how inputs act together. */
const LEAST_INPUTS_A_TREE = 4;
const FOLDS = 5;
/** With fewer rows, one held-out part would be too small to say when to stop. */
const LEAST_ROWS_FOR_ONE_FOLD = 10_000;

export function boostingSettings(keys: EnsembleKeys, task: LearningTask): EnsembleSettings {
  const { trainingRows: rows } = task;
  const stops = keys.numtrees === undefined || keys.valtable !== undefined || keys.patience !== undefined;
  const usual = rows < LEAST_LARGE_ROWS ? FOR_SMALL_TABLES : FOR_LARGE_TABLES;
  const usualRate = clamp(0.04 * Math.sqrt(rows / LEAST_LARGE_ROWS), 0.04, 0.1);
  const learnrate = keys.learnrate ?? Number(clamp(10 / (keys.numtrees ?? MOST_ROUNDS), usualRate, 0.3).toPrecision(2));
  const patience = keys.patience ?? clamp(Math.round(2 / learnrate), 10, 200);
  const effective = {
    maxdepth: keys.maxdepth ?? (keys.maxleaves ? LIMITS.levels : usual.maxdepth),
    minleaf: keys.minleaf ?? usual.minleaf,
    rowfraction: keys.rowfraction ?? 0.8,
    colfraction: keys.colfraction ?? clamp(LEAST_INPUTS_A_TREE / task.inputCount, usual.colfraction, 1),
    learnrate,
    l2: keys.l2 ?? 3,
    randomness: keys.randomness ?? usual.randomness,
    ...(stops && { patience }),
  };
  const objective = objectiveOf(keys, task);
  const precision = boostingPrecision(task.allRows, objective);
  // The penalty counts in rows of average weight, so that the units of weights and counts make no difference.
  const hessianOfRow = task.meanWeight * (objective.name === 'poisson' ? task.meanTarget : 1);
  const rules = {
    seed: keys.randseed,
    objective,
    precision,
    outputs: 1,
    rounds: keys.numtrees ?? MOST_ROUNDS,
    maxDepth: effective.maxdepth,
    maxLeaves: keys.maxleaves,
    minLeaf: effective.minleaf,
    rowFraction: effective.rowfraction,
    colFraction: effective.colfraction,
    learnRate: learnrate,
    l2: effective.l2 * hessianOfRow * precision.hessianScale,
    jitter: effective.randomness,
    stopping: stops ? stoppingOf(keys, rows, patience) : undefined,
  };
  return { effective, method: { boosting: rules } };
}

function objectiveOf({ loss, quantile }: EnsembleKeys, { classCount }: LearningTask): Objective {
  if (classCount > 0) return classCount > 2 ? { name: 'softmax', classes: classCount } : { name: 'logistic' };
  if (loss === 'absolute' || loss === 'quantile') return { name: 'quantile', quantile: quantile ?? 0.5 };
  return { name: loss === 'poisson' ? loss : 'squared' };
}

function stoppingOf({ valtable }: EnsembleKeys, rows: number, patience: number): EarlyStopping {
  if (valtable) return { heldOut: [VALIDATION_KEYS], patience, refit: false };
  const size = Math.ceil(KEY_RANGE / FOLDS);
  const folds = rows < LEAST_ROWS_FOR_ONE_FOLD ? FOLDS : 1;
  return { heldOut: Array.from({ length: folds }, (_, fold) => ({ from: fold * size, size })), patience, refit: true };
}
