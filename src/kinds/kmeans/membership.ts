// Finding a row's cluster in memory. A row is measured on the inputs that it has, and with none it has no cluster.
import { distanceOf, type Geometry, nearestCentre, widthOf } from '../../algorithms/kmeans/geometry.js';
import { restrictedTo } from '../../algorithms/kmeans/metric.js';
import { Space } from '../../algorithms/kmeans/space.js';
import type { KmeansModel, Membership } from './model.js';

const MOST_KEPT_COORDINATES = 2 ** 24;
const MOST_KEPT_PATTERNS = 1024;

/** Undefined where an input is missing. */
type RowValues = readonly (string | number | undefined)[];

/** The centres, as seen by rows that have a certain set of inputs. */
interface PlacedCentres {
  readonly geometry: Geometry;
  readonly centres: Float64Array;
  locate(values: RowValues): Float64Array;
}

export function membershipIn(model: KmeansModel): (values: RowValues) => Membership | null {
  const place = model.metric.correlations ? placingAnew(model) : placingByAxes(model);
  const mostKept = Math.min(MOST_KEPT_PATTERNS, MOST_KEPT_COORDINATES / model.clusters.length / model.inputs.length);
  const kept = new Map<string, PlacedCentres>();
  return (values) => {
    const present = [...values.keys()].filter((input) => values[input] !== undefined);
    if (present.length === 0) return null;
    const pattern = present.length === values.length ? '' : present.join();
    let placed = kept.get(pattern);
    if (!placed) {
      if (kept.size >= mostKept) kept.clear();
      placed = place(present);
      kept.set(pattern, placed);
    }
    const { cluster, gap } = nearestCentre(placed.geometry, placed.locate(values), placed.centres);
    return { cluster: cluster + 1, distance: distanceOf(placed.geometry, gap) };
  };
}

/** Whitening mixes the inputs, so each set of them has a space of its own. */
function placingAnew({ metric, clusters }: KmeansModel): (present: readonly number[]) => PlacedCentres {
  return (present) => {
    const space = new Space(restrictedTo(metric, present));
    return {
      geometry: space.geometry,
      centres: space.place(clusters.map(({ centre }) => present.map((input) => centre[input]))),
      locate: (values) => space.locate(values.filter((value) => value !== undefined)),
    };
  };
}

/** Otherwise a missing input only takes its axis away, which costs no more than measuring one row. */
function placingByAxes({ metric, clusters }: KmeansModel): (present: readonly number[]) => PlacedCentres {
  const space = new Space(metric);
  const all = space.place(clusters.map(({ centre }) => centre));
  const { squared, continuous, penalties } = space.geometry;
  const width = widthOf(space.geometry);
  const inputs = [...space.scalings.map(({ input }) => input), ...space.nominalInputs];
  return (present) => {
    const has = new Set(present);
    const axes = [...inputs.keys()].filter((axis) => has.has(inputs[axis]));
    const onAxes = (points: Float64Array): Float64Array => {
      if (axes.length === width) return points;
      const picked = new Float64Array((points.length / width) * axes.length);
      for (let from = 0, to = 0; from < points.length; from += width)
        for (const axis of axes) picked[to++] = points[from + axis];
      return picked;
    };
    const nominal = axes.filter((axis) => axis >= continuous).map((axis) => penalties[axis - continuous]);
    return {
      geometry: { squared, continuous: axes.length - nominal.length, penalties: nominal },
      centres: onAxes(all),
      locate: (values) => onAxes(space.locate(values.map((value) => value ?? 0))),
    };
  };
}
