import { type Geometry, gapBetween, squaredDistanceOf, widthOf } from '../geometry.js';
import type { Matrix } from '../metric.js';

/** Rows are placed this many at a time, so that the columns are read in runs and the result stays in the cache. */
const TILE_ROWS = 128;

/** A continuous input in shared memory, whose coordinate is `(value - origin) * factor`. */
export interface ScaledColumn {
  readonly values: Float64Array;
  readonly origin: number;
  readonly factor: number;
}

/** A stretch of the rows, which one thread works on. */
export interface RowRange {
  readonly start: number;
  readonly end: number;
}

/** The columns as they were read, in the order of the geometry's axes. */
export interface SharedRows {
  readonly geometry: Geometry;
  readonly numbers: readonly ScaledColumn[];
  readonly codes: readonly Int32Array[];
  readonly whitening?: Matrix;
  /** For each row. */
  readonly clusters: Int32Array;
}

/** Does for `count` rows from `first` on what `Space.place` does for points. */
export function placeRows(rows: SharedRows, first: number, count: number, placed: Float64Array): void {
  const { numbers, codes, whitening } = rows;
  const width = numbers.length + codes.length;
  for (let axis = 0; axis < numbers.length; axis++) {
    const { values, origin, factor } = numbers[axis];
    for (let i = 0; i < count; i++) placed[i * width + axis] = (values[first + i] - origin) * factor;
  }
  for (let axis = numbers.length; axis < width; axis++) {
    const values = codes[axis - numbers.length];
    for (let i = 0; i < count; i++) placed[i * width + axis] = values[first + i];
  }
  if (whitening) for (let i = 0; i < count; i++) whiten(whitening, placed, i * width);
}

/** In place, from the last axis to the first: each needs only those before it. */
function whiten(matrix: Matrix, placed: Float64Array, at: number): void {
  for (let axis = matrix.length - 1; axis >= 0; axis--) {
    const entries = matrix[axis];
    let total = 0;
    for (let j = 0; j <= axis; j++) total += entries[j] * placed[at + j];
    placed[at + axis] = total;
  }
}

export function forEachTile(
  rows: SharedRows,
  { start, end }: RowRange,
  use: (placed: Float64Array, first: number, count: number) => void,
): void {
  const placed = new Float64Array(TILE_ROWS * widthOf(rows.geometry));
  for (let first = start; first < end; first += TILE_ROWS) {
    const count = Math.min(TILE_ROWS, end - first);
    placeRows(rows, first, count, placed);
    use(placed, first, count);
  }
}

export interface MeasureRequest {
  readonly rows: SharedRows;
  readonly range: RowRange;
  readonly centres: Float64Array;
  /** If given, it receives each row's gap to its centre. */
  readonly gaps?: Float64Array;
}

/** For each cluster, the sum of squared distances of its rows in the part. */
export function measure({ rows, range, centres, gaps }: MeasureRequest): Float64Array {
  const { geometry, clusters } = rows;
  const totals = new Float64Array(centres.length / widthOf(geometry));
  forEachTile(rows, range, (placed, first, count) => {
    for (let i = 0; i < count; i++) {
      const gap = gapBetween(geometry, placed, i, centres, clusters[first + i]);
      totals[clusters[first + i]] += squaredDistanceOf(geometry, gap);
      if (gaps) gaps[first + i] = gap;
    }
  });
  return totals;
}
