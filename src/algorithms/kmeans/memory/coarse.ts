// The first and quickest search works on a copy of the rows in whole numbers of 16 bits. It only filters: where its
// rounding could matter, it leaves the row in doubt.
import { inStretches } from '../../../base/collections.js';
import type { Bounds } from '../metric.js';
import { CELL_BYTES } from '../records.js';
import type { Space } from '../space.js';
import type { KmeansKernel } from './kernel.js';
import { LARGEST_GROUP, pairsOf } from './layout.js';
import type { Shard } from './shards.js';

/** With no point further from the middle than so many steps, no score overflows 32 bits. */
const MOST_STEPS = 32_000;
/** More than halving the norms, and adding them in single precision, can cost half a gap. */
const SUMMING_SLACK = 1024;
const NEVER_NEAREST = 2 ** 31 - 1;

/** A coarse coordinate is `round((coordinate - middle) * zoom)`. */
export interface CoarseGrid {
  readonly middles: Float64Array;
  readonly zoom: number;
}

/** Only plain Euclidean distances between numbers follow from products. */
export function coarseGrid(
  { geometry, scalings, whitening }: Space,
  bounds: readonly Bounds[],
): CoarseGrid | undefined {
  if (!geometry.squared || geometry.penalties.length > 0 || whitening) return undefined;
  const ends = scalings.map(({ input, origin, factor }) =>
    [bounds[input].min, bounds[input].max].map((value) => (value - origin) * factor),
  );
  const radius = Math.hypot(...ends.map(([low, high]) => (high - low) / 2));
  const zoom = (MOST_STEPS - 2 * Math.sqrt(geometry.continuous)) / radius;
  return radius > 0 ? { middles: Float64Array.from(ends, ([low, high]) => (low + high) / 2), zoom } : undefined;
}

export function encodeRows({ grid, memory, at, start, end }: Shard, kernel: KmeansKernel): void {
  if (!grid) return;
  new Float64Array(memory.buffer, at.middles, grid.middles.length).set(grid.middles);
  inStretches(0, end - start, (from, to) => kernel.encodeCoarse(from, to, at.coarseRows, at.middles, grid.zoom));
}

/** Gives the search for a batch of so many rows, unless the shard has no grid or a centre lies outside it. */
export function coarseSearch(
  { grid, geometry, memory, at }: Shard,
  kernel: KmeansKernel,
  centres: Float64Array,
): ((count: number) => void) | undefined {
  if (!grid) return undefined;
  const { continuous } = geometry;
  const k = centres.length / continuous;
  const lines = pairsOf(geometry) + 2;
  const lanes = Math.ceil(k / LARGEST_GROUP) * LARGEST_GROUP;
  const cells = new Int32Array(memory.buffer, at.coarseCentres, lanes * lines).fill(0);
  const halves = new Int16Array(memory.buffer, at.coarseCentres, 2 * cells.length);
  for (let cluster = 0; cluster < lanes; cluster++) {
    const lane = cluster % LARGEST_GROUP;
    const cell = (cluster - lane) * lines + lane;
    cells[cell] = NEVER_NEAREST;
    if (cluster >= k) continue;
    let norm = 0;
    for (let axis = 0; axis < continuous; axis++) {
      const steps = Math.round((centres[cluster * continuous + axis] - grid.middles[axis]) * grid.zoom);
      halves[2 * (cell + (1 + (axis >> 1)) * LARGEST_GROUP) + (axis & 1)] = steps;
      norm += steps * steps;
    }
    if (!(norm <= MOST_STEPS ** 2)) return undefined;
    cells[cell] = norm >> 1;
    cells[cell + (lines - 1) * LARGEST_GROUP] = cluster;
  }
  const indexMask = 2 ** Math.ceil(Math.log2(lanes)) - 1;
  // A margin is made of two distances, and rounding moves both ends of each by up to half a step on every axis.
  const blur = 2 * Math.sqrt(continuous) + 1;
  const end = at.coarseCentres + cells.length * CELL_BYTES;
  return (count) =>
    kernel.searchCoarse(
      count,
      at.coarseRows,
      at.coarseCentres,
      end,
      indexMask,
      indexMask + SUMMING_SLACK,
      blur,
      1 / grid.zoom,
    );
}
