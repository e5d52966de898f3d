import { sharedArray } from '../../base/collections.js';

const SAMPLE_SIZE = 16_384;
const QUANTILE_BINS = 255;
/** A column with up to this many values in the sample gets a bin for each. */
const MOST_VALUE_BINS = 2048;
const GRID_CELLS = 16_384;

/** An input with every row coded into an ordered bin. Missing values have the code after the last bin. */
export interface BinnedInput {
  readonly codes: Uint16Array | Int32Array;
  readonly tops: Float64Array;
  readonly mixed: Uint8Array;
  /** Absent for a nominal input, whose codes are the ranks of its values. Missing values are NaN. */
  readonly values?: Float64Array;
}

/** `ranks` has -1 for missing values. */
export function binNominal(ranks: Int32Array, valueCount: number): BinnedInput {
  const codes = valueCount < 2 ** 16 ? sharedArray(Uint16Array, ranks.length) : sharedArray(Int32Array, ranks.length);
  for (let row = 0; row < ranks.length; row++) codes[row] = ranks[row] < 0 ? valueCount : ranks[row];
  const tops = sharedArray(Float64Array, valueCount);
  for (let rank = 0; rank < valueCount; rank++) tops[rank] = rank;
  return { codes, tops, mixed: sharedArray(Uint8Array, valueCount) };
}

/** The bins come from a sample and only affect speed. Infinite values are overwritten with NaN. */
export function binContinuous(values: Float64Array): BinnedInput {
  const chosen = chooseTops(sortedSample(values));
  const tops = sharedArray(Float64Array, chosen.length);
  tops.set(chosen);
  const codes = sharedArray(Uint16Array, values.length);
  const mixed = sharedArray(Uint8Array, tops.length);
  encode(values, tops, codes, mixed);
  return { codes, tops, mixed, values };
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

/** A fine, even grid narrows each value to one bin or a few, which spares nearly all of the binary search. */
function encode(values: Float64Array, tops: Float64Array, codes: Uint16Array, mixed: Uint8Array): void {
  const low = tops[0];
  const density = GRID_CELLS / (tops[Math.max(0, tops.length - 2)] - low);
  const scale = Number.isFinite(density) && density > 0 ? density : Number.MIN_VALUE;
  const firstBinOfCell = new Uint16Array(GRID_CELLS + 2).fill(tops.length - 1);
  for (let bin = 0, cell = 0; bin < tops.length; bin++) {
    for (const last = cellOf(tops[bin], low, scale); cell <= last; cell++) firstBinOfCell[cell] = bin;
  }
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (!Number.isFinite(value)) {
      values[row] = Number.NaN;
      codes[row] = tops.length;
      continue;
    }
    const cell = cellOf(value, low, scale);
    let bin = firstBinOfCell[cell];
    for (let last = firstBinOfCell[cell + 1]; bin < last; ) {
      const middle = (bin + last) >> 1;
      if (value <= tops[middle]) last = middle;
      else bin = middle + 1;
    }
    codes[row] = bin;
    if (mixed[bin] === 0 && value !== tops[bin]) mixed[bin] = 1;
  }
}

/** Never decreases as the value grows, which is all that `encode` relies on. */
function cellOf(value: number, low: number, scale: number): number {
  const cell = (value - low) * scale;
  return cell < GRID_CELLS ? (cell > 0 ? cell | 0 : 0) : GRID_CELLS;
}
