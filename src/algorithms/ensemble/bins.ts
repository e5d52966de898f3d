// Ensembles split between bins. An input has at most 255, so that a value's code is one byte.
import { MISSING } from './records.js';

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

const GRID_CELLS = 4096;

/** A value's code is the number of thresholds below it. An even grid over them leaves few to compare. */
export class BinCoder {
  private readonly origin: number;
  private readonly cellsPerUnit: number;
  /** How many thresholds lie in the cells before each cell. */
  private readonly before = new Uint8Array(GRID_CELLS + 1);

  constructor(private readonly thresholds: Float64Array) {
    this.origin = thresholds[0] ?? 0;
    const cellsPerUnit = (GRID_CELLS - 1) / (thresholds[thresholds.length - 1] - this.origin);
    this.cellsPerUnit = Number.isFinite(cellsPerUnit) ? cellsPerUnit : 0;
    for (const threshold of thresholds) this.before[this.cellOf(threshold) + 1]++;
    for (let cell = 0; cell < GRID_CELLS; cell++) this.before[cell + 1] += this.before[cell];
  }

  code(values: Float64Array, codes: Uint8Array): void {
    const { thresholds, before } = this;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      const cell = this.cellOf(value);
      let low = before[cell];
      for (let high = before[cell + 1]; low < high; ) {
        const middle = (low + high) >> 1;
        if (thresholds[middle] < value) low = middle + 1;
        else high = middle;
      }
      codes[row] = Number.isFinite(value) ? low : MISSING;
    }
  }

  private cellOf(value: number): number {
    const place = (value - this.origin) * this.cellsPerUnit;
    return place > 0 ? (place < GRID_CELLS - 1 ? place | 0 : GRID_CELLS - 1) : 0;
  }
}
