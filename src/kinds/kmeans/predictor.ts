import { distanceOf, nearestCentre } from '../../algorithms/kmeans/geometry.js';
import { restrictedTo } from '../../algorithms/kmeans/metric.js';
import { Space } from '../../algorithms/kmeans/space.js';
import { type InputRow, readInput } from '../../models/row-values.js';
import type { KmeansModel } from './model.js';

const MOST_KEPT_SPACES = 64;

export interface Membership {
  /** From 1. */
  readonly cluster: number;
  readonly distance: number;
}

/** A row is measured on the inputs that it has. With none, it has no cluster. */
export function kmeansPredictor({ inputs, metric, clusters }: KmeansModel): (row: InputRow) => Membership | null {
  const spaces = new Map<string, { space: Space; centres: Float64Array }>();
  const spaceOf = (present: readonly number[]): { space: Space; centres: Float64Array } => {
    let known = spaces.get(present.join());
    if (!known) {
      const space = new Space(restrictedTo(metric, present));
      known = { space, centres: space.place(clusters.map(({ centre }) => present.map((input) => centre[input]))) };
      if (spaces.size === MOST_KEPT_SPACES) spaces.clear();
      spaces.set(present.join(), known);
    }
    return known;
  };
  return (row) => {
    const values = inputs.map((input) => readInput(row, input));
    const present = values.flatMap((value, input) => (value === undefined ? [] : input));
    if (present.length === 0) return null;
    const { space, centres } = spaceOf(present);
    const point = space.locate(values.filter((value) => value !== undefined));
    const { cluster, gap } = nearestCentre(space.geometry, point, centres);
    return { cluster: cluster + 1, distance: distanceOf(space.geometry, gap) };
  };
}
