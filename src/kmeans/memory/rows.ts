import type { Geometry } from '../geometry.js';
import type { Matrix } from '../metric.js';

/** A column in shared memory, whose coordinate is `(value - origin) * factor`. */
export interface ScaledColumn<Values = Float64Array | Int32Array> {
  readonly values: Values;
  readonly origin: number;
  readonly factor: number;
}

/** A stretch of the rows, which one thread works on. */
export interface Part {
  readonly start: number;
  readonly end: number;
}

/** The rows as they were read. Coordinates are worked out a tile at a time, since a copy would double the memory. */
export interface SharedRows {
  readonly geometry: Geometry;
  /** For each axis of the geometry. */
  readonly axes: readonly ScaledColumn[];
  /** For each row. */
  readonly clusters: Int32Array;
}

/** Fills the part's stretch of `whitened`, the columns in which Mahalanobis distances are Euclidean. */
export function whiten(job: {
  part: Part;
  columns: readonly ScaledColumn<Float64Array>[];
  matrix: Matrix;
  whitened: readonly Float64Array[];
}): void {
  const { start, end } = job.part;
  for (const [axis, entries] of job.matrix.entries()) {
    const target = job.whitened[axis];
    for (const [input, entry] of entries.entries()) {
      const { values, origin, factor } = job.columns[input];
      for (let row = start; row < end; row++) target[row] += entry * ((values[row] - origin) * factor);
    }
  }
}

/** Writes, for each row of the part, the gap to the centre of its cluster. */
export function measureGaps(job: { part: Part; rows: SharedRows; centres: Float64Array; gaps: Float64Array }): void {
  const { part, rows, centres, gaps } = job;
  const { axes, clusters, geometry } = rows;
  const { squared, continuous, penalties } = geometry;
  const width = axes.length;
  gaps.fill(0, part.start, part.end);
  for (const [axis, { values, origin, factor }] of axes.entries()) {
    const penalty = axis < continuous ? 0 : penalties[axis - continuous];
    for (let row = part.start; row < part.end; row++) {
      const difference = (values[row] - origin) * factor - centres[clusters[row] * width + axis];
      if (axis < continuous) gaps[row] += squared ? difference * difference : Math.abs(difference);
      else if (difference !== 0) gaps[row] += penalty;
    }
  }
}
