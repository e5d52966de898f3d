// A gap is the sum that rows and centres are compared by: the squared distance, or under manhattan the distance itself.
import { TIE } from '../../base/floats.js';

/** Gaps up to this multiple of the least are tied with it. */
const TIED_GAP = 1 + 2 * TIE;

/** A point is placed as `continuous` scaled numbers, followed by a code for each nominal input. */
export interface Geometry {
  readonly squared: boolean;
  readonly continuous: number;
  /** What a mismatch adds, for each nominal input. */
  readonly penalties: readonly number[];
}

export interface Nearest {
  readonly cluster: number;
  readonly gap: number;
}

export function widthOf({ continuous, penalties }: Geometry): number {
  return continuous + penalties.length;
}

/** The gap between the i-th point placed in `a` and the j-th in `b`. */
export function gapBetween(geometry: Geometry, a: Float64Array, i: number, b: Float64Array, j: number): number {
  const { squared, continuous, penalties } = geometry;
  const width = continuous + penalties.length;
  const aAt = i * width;
  const bAt = j * width;
  let gap = 0;
  for (let axis = 0; axis < continuous; axis++) {
    const difference = a[aAt + axis] - b[bAt + axis];
    gap += squared ? difference * difference : Math.abs(difference);
  }
  for (let axis = continuous; axis < width; axis++) {
    if (a[aAt + axis] !== b[bAt + axis]) gap += penalties[axis - continuous];
  }
  return gap;
}

export function distanceOf({ squared }: Geometry, gap: number): number {
  return squared ? Math.sqrt(gap) : gap;
}

export function squaredDistanceOf({ squared }: Geometry, gap: number): number {
  return squared ? gap : gap * gap;
}

/** The least gap from a point to the centres, and the lowest cluster that is tied with it. */
export function nearestCentre(geometry: Geometry, point: Float64Array, centres: Float64Array): Nearest {
  const count = centres.length / point.length;
  let gap = Number.POSITIVE_INFINITY;
  for (let centre = 0; centre < count; centre++) gap = Math.min(gap, gapBetween(geometry, point, 0, centres, centre));
  let cluster = 0;
  while (gapBetween(geometry, point, 0, centres, cluster) > gap * TIED_GAP) cluster++;
  return { cluster, gap };
}
