// A dataset is shared and only read. A training set is one fit's own copy of some of its rows, to scale and reorder.
import { inStretches } from '../../../base/collections.js';
import { scaleFor } from '../../../base/floats.js';
import type { GrowthRules, NodeSummary, Scale } from '../growth.js';
import { ClassTargets } from './class-targets.js';
import type { CodedInput, Codes, RawColumn } from './codes.js';
import { finestBinCount } from './layout.js';
import { NumberTargets } from './number-targets.js';
import type { Targets } from './targets.js';

/** A table's columns by row, in shared memory. Nothing writes to them, so any number of fits and threads can share them. */
export interface TreeDataset<Input = RawColumn | CodedInput> {
  readonly inputs: readonly Input[];
  readonly target: RawColumn<Float64Array>;
  /** Set for so few rows that choosing bins would take longer than searching all values. One thread must grow its trees. */
  readonly isUnbinned?: boolean;
}

/** The rows of a dataset that a tree is grown from or judged on. Both arrays are in shared memory. */
export interface RowSelection {
  /** Indexes into the dataset. Absent for all its rows. */
  readonly rows?: Int32Array;
  /** By the dataset's row, and above 0 for each chosen one. Absent when all weigh 1. */
  readonly weights?: Float64Array;
}

/** How many bins the dataset's continuous inputs are coded in. */
export function binCountOf(dataset: TreeDataset): number {
  if (dataset.isUnbinned) return 0;
  return finestBinCount(rowCountOf(dataset), dataset.inputs.length, targetsOf(dataset).width);
}

/** Scaled weights are below 2 and rows fewer than 2^31, so sums of whole multiples of 2^-20 fit a double's 53 bits. */
const EXACT_PARTS_PER_WEIGHT = 2 ** 20;

/** What each row is to predict, and how much it counts. */
export interface Outcomes {
  readonly target: RawColumn<Float64Array>;
  readonly weights?: Float64Array;
  /** Whether the weights add up without rounding, as whole numbers do. */
  readonly exactWeights?: boolean;
}

/**
 * The training rows in shared memory. Each node's rows are one range of positions in the codes, the outcomes and
 * `rows`, so every pass over a node reads memory in order, and threads work on disjoint ranges.
 */
export interface TrainingSet extends Outcomes {
  readonly inputs: readonly CodedInput[];
  /** The dataset's row at each position. */
  readonly rows: Int32Array;
  readonly isUnbinned?: boolean;
  readonly scale: Scale;
  readonly rules: GrowthRules;
}

export function targetsOf({ target, weights, exactWeights = false }: Outcomes): Targets {
  if ('values' in target) return new NumberTargets(target.values, weights);
  return new ClassTargets(target.ranks, weights, target.valueCount, exactWeights);
}

export interface ColumnCopy {
  readonly from: Codes | Float64Array;
  readonly to: Codes | Float64Array;
  /** Absent for all rows in their order. */
  readonly rows: Int32Array | undefined;
}

export function copyRows({ from, to, rows }: ColumnCopy): void {
  if (!rows) to.set(from);
  // Codes are nearly all that is copied, and a loop that meets one type of array is the quicker for it.
  else if (from instanceof Uint16Array)
    inStretches(0, rows.length, (start, end) => {
      for (let i = start; i < end; i++) to[i] = from[rows[i]];
    });
  else
    inStretches(0, rows.length, (start, end) => {
      for (let i = start; i < end; i++) to[i] = from[rows[i]];
    });
}

export function numberRows(rows: Int32Array): void {
  inStretches(0, rows.length, (from, to) => {
    for (let row = from; row < to; row++) rows[row] = row;
  });
}

/** Scales a fit's own outcomes in place, and summarises them all. */
export function prepareRoot(outcomes: Outcomes): { scale: Scale; exactWeights: boolean; summary: NodeSummary } {
  const { target, weights } = outcomes;
  const scale = { weight: weights ? rescale(weights) : 1, target: 'values' in target ? rescale(target.values) : 1 };
  const exactWeights = weights?.every((weight) => Number.isInteger(weight * EXACT_PARTS_PER_WEIGHT)) ?? true;
  return { scale, exactWeights, summary: targetsOf(outcomes).summarise(0, rowCountOf(outcomes)) };
}

export function rowCountOf({ target }: Outcomes): number {
  return ('values' in target ? target.values : target.ranks).length;
}

function rescale(values: Float64Array): number {
  const largest = new Float64Array(1);
  inStretches(0, values.length, (from, to) => {
    for (let i = from; i < to; i++) if (Math.abs(values[i]) > largest[0]) largest[0] = Math.abs(values[i]);
  });
  const scale = scaleFor(largest[0]);
  inStretches(0, values.length, (from, to) => {
    for (let i = from; i < to; i++) values[i] /= scale;
  });
  return scale;
}
