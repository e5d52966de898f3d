import { sharedArray } from '../../base/collections.js';

const SAMPLE_SIZE = 8192;
const QUANTILE_BINS = 255;
/** A column with up to this many values in the sample gets a bin for each. */
const MOST_VALUE_BINS = 2048;

/** An input as it was read: doubles, or the ranks of nominal values with -1 for missing. */
export type RawInput = { readonly values: Float64Array } | { readonly ranks: Int32Array; readonly valueCount: number };

/** An input with ordered bins. A row's code is its bin, and missing values have the code after the last bin. */
export type BinnedInput = RawInput & {
  readonly tops: Float64Array;
  /** Filled in by `encode`. */
  readonly mixed: Uint8Array;
};

/** A nominal value has a bin of its own. A continuous input's bins come from a sample, and only affect speed. */
export function chooseBins(input: RawInput): BinnedInput {
  const chosen =
    'values' in input
      ? chooseTops(sortedSample(input.values))
      : Array.from({ length: input.valueCount }, (_, rank) => rank);
  const tops = sharedArray(Float64Array, chosen.length);
  tops.set(chosen);
  return { ...input, tops, mixed: sharedArray(Uint8Array, tops.length) };
}

function sortedSample(values: Float64Array): Float64Array {
  const size = Math.min(SAMPLE_SIZE, values.length);
  const stride = values.length / size;
  const sample = new Float64Array(size);
  let kept = 0;
  for (let i = 0; i < size; i++) {
    // The golden ratio varies the offset, so that a periodic column cannot hide between the samples.
    const value = values[Math.floor(i * stride) + Math.floor(((i * 0.618034) % 1) * Math.floor(stride))];
    if (Number.isFinite(value)) sample[kept++] = value;
  }
  return sample.subarray(0, kept).sort();
}

function chooseTops(sample: Float64Array): number[] {
  const runEnds: number[] = [];
  for (let i = 0; i < sample.length; i++) if (sample[i] !== sample[i + 1]) runEnds.push(i + 1);
  const binEach = runEnds.length <= Math.max(QUANTILE_BINS, Math.min(MOST_VALUE_BINS, sample.length / 4));
  const binRows = binEach ? 1 : sample.length / QUANTILE_BINS;
  const tops: number[] = [];
  let binStart = 0;
  for (const [run, end] of runEnds.entries()) {
    // A value that fills a bin by itself gets its own, which then never has to be opened.
    const nextIsCommon = runEnds[run + 1] - end >= binRows;
    if (end - binStart < binRows && !nextIsCommon) continue;
    tops.push(sample[end - 1]);
    binStart = end;
  }
  if (tops.at(-1) !== Number.MAX_VALUE) tops.push(Number.MAX_VALUE);
  return tops;
}
