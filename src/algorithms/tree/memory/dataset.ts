import type { CodedInput, RawColumn } from './codes.js';
import { finestBinCount } from './layout.js';
import { rowCountOf, targetsOf } from './training-set.js';

/** A table's columns by row, in shared memory. Nothing writes to them, so any number of fits and threads can share them. */
export interface TreeDataset<Input = RawColumn | CodedInput> {
  readonly inputs: readonly Input[];
  readonly target: RawColumn<Float64Array>;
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
  return finestBinCount(rowCountOf(dataset), dataset.inputs.length, targetsOf(dataset).width);
}
