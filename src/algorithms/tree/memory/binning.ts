// How an input's values are grouped into ordered bins. None of it affects the tree: only the time.
import type { Floats } from '../../../base/collections.js';

/** Bins by ascending value. A bin holds the values above the previous bin's top, up to its own. */
export interface Bins {
  readonly tops: Float64Array;
  /** For each bin, how many rows of a sample lie in it or below. */
  readonly ends: Int32Array;
}

/** The most figures in the histograms of one node. */
export const MOST_FIGURES = 2 ** 22;
const MOST_BINS = 4096;
const FEWEST_BINS = 16;
const BINS_PER_ROOT_OF_ROWS = 3;
const SAMPLED_PER_BIN = 4;
const LEAST_SAMPLE = 2048;

/**
 * The number of bins that suits a node. The gain that chance can hide in a bin grows with the bin's rows over the
 * square root of the node's, so with bins in proportion to that root, the same share is ruled out at any size.
 * Beyond that, a histogram never has more figures than the node has rows.
 */
export function binsFor(rows: number, width: number): number {
  const wanted = Math.min(MOST_BINS, BINS_PER_ROOT_OF_ROWS * Math.sqrt(rows), rows / width);
  return Math.max(FEWEST_BINS, 1 << (31 - Math.clz32(wanted)));
}

/** About `count` bins that hold equal shares of the values. The last takes all that are greater. */
export function chooseBins(values: Floats, count: number): Bins {
  const sample = sortedSample(values, Math.min(values.length, Math.max(LEAST_SAMPLE, SAMPLED_PER_BIN * count)));
  const tops = new Float64Array(sample.length + 1);
  const ends = new Int32Array(sample.length + 1);
  let size = 0;
  for (let i = 0; i < sample.length; i++) {
    if (i + 1 < sample.length && sample[i] === sample[i + 1]) continue;
    tops[size] = sample[i];
    ends[size++] = i + 1;
  }
  const merged = mergeBins({ tops: tops.subarray(0, size), ends: ends.subarray(0, size) }, count);
  const last = merged.tops.length;
  tops.set(merged.tops);
  ends.set(merged.ends);
  [tops[last], ends[last]] = [Number.MAX_VALUE, sample.length];
  return { tops: tops.slice(0, last + 1), ends: ends.slice(0, last + 1) };
}

function sortedSample(values: Floats, size: number): Float64Array {
  const stride = values.length / size;
  const sample = new Float64Array(size);
  let kept = 0;
  for (let i = 0; i < size; i++) {
    // The golden ratio varies the offset, so that a periodic column cannot hide between the samples.
    const offset = i * 0.618034;
    const value = values[Math.floor(i * stride) + Math.floor((offset - Math.floor(offset)) * Math.floor(stride))];
    if (Math.abs(value) < Number.MAX_VALUE) sample[kept++] = value;
  }
  return sample.subarray(0, kept).sort();
}

/** Joins neighbouring bins until about `count` are left. The last top stays. */
export function mergeBins(bins: Bins, count: number): Bins {
  const size = bins.tops.length;
  if (size <= count + 1) return bins;
  const share = bins.ends[size - 1] / count;
  const tops = new Float64Array(size);
  const ends = new Int32Array(size);
  let kept = 0;
  for (let bin = 0, start = 0; bin < size; bin++) {
    const end = bins.ends[bin];
    // A value that fills a bin by itself keeps its own, which then never has to be opened.
    if (bin + 1 < size && end - start < share && bins.ends[bin + 1] - end < share) continue;
    tops[kept] = bins.tops[bin];
    ends[kept++] = end;
    start = end;
  }
  return { tops: tops.slice(0, kept), ends: ends.slice(0, kept) };
}
