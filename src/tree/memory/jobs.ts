import { type BinnedInput, binContinuous, binNominal } from './binning.js';
import { workShift } from './shift.js';

/** An input as it was read: doubles, or the ranks of nominal values with -1 for missing. */
export type RawInput = { readonly values: Float64Array } | { readonly ranks: Int32Array; readonly valueCount: number };

/** The parts of tree growth that run on worker threads. */
export const treeJobs = {
  binInput: (input: RawInput): BinnedInput =>
    'values' in input ? binContinuous(input.values) : binNominal(input.ranks, input.valueCount),
  workShift,
};
