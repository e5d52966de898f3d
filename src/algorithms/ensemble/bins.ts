// Ensembles split between bins. An input has at most 255, so that a value's code is one byte.

/** The distinct values of a sample in ascending order, and the rows that have each. */
export interface ValueCounts {
  readonly values: ArrayLike<number>;
  readonly counts: ArrayLike<number>;
}

/** Sorts the sample in place. NaN and the infinities are missing, and are left out. */
export function countValues(sample: Float64Array): ValueCounts {
  const [values, counts] = [sample.sort(), new Float64Array(sample.length)];
  let distinct = 0;
  for (let at = 0; at < sample.length; at++) {
    const value = sample[at] + 0;
    if (!Number.isFinite(value)) continue;
    if (distinct === 0 || values[distinct - 1] !== value) values[distinct++] = value;
    counts[distinct - 1]++;
  }
  return { values: values.subarray(0, distinct), counts: counts.subarray(0, distinct) };
}

/**
 * The thresholds between at most `mostBins` bins with about as many rows each. A value with more rows than a bin's
 * share has a bin to itself, and the other values share the other bins.
 */
export function thresholdsOf({ values, counts }: ValueCounts, mostBins: number): Float64Array {
  let total = 0;
  for (let at = 0; at < counts.length; at++) total += counts[at];
  const isCommon = (at: number): boolean => counts[at] * mostBins >= total;
  let [rowsLeft, binsLeft] = [total, mostBins];
  for (let at = 0; at < counts.length; at++)
    if (isCommon(at)) [rowsLeft, binsLeft] = [rowsLeft - counts[at], binsLeft - 1];

  const thresholds: number[] = [];
  let inBin = 0;
  for (let at = 0; at + 1 < values.length && thresholds.length + 1 < mostBins; at++) {
    if (!isCommon(at)) inBin += counts[at];
    const hasRoomForAll = values.length - at <= mostBins - thresholds.length;
    if (!(hasRoomForAll || isCommon(at) || isCommon(at + 1) || inBin * binsLeft >= rowsLeft)) continue;
    thresholds.push(between(values[at], values[at + 1]));
    if (!isCommon(at)) [rowsLeft, binsLeft] = [rowsLeft - inBin, Math.max(1, binsLeft - 1)];
    inBin = 0;
  }
  return Float64Array.from(thresholds);
}

function between(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  return low <= middle && middle < high ? middle : low;
}
