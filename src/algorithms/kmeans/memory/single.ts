// The second search works in single precision, on a copy of a batch. It too only filters: where its rounding could
// matter, the row is measured again in doubles, so the clusters are those that doubles alone would give.
import { distanceOf, gapBetween, widthOf } from '../geometry.js';
import {
  BATCH_ROWS,
  CELL_BYTES,
  CLUSTERS_AT,
  LANES,
  MARGINS_AT,
  MOST_VECTORS,
  NEAREST_AT,
  PENALTIES_AT,
  SECOND_AT,
} from '../records.js';
import type { KmeansKernel } from './kernel.js';
import { doublesAt, integersAt, type Shard } from './shards.js';

/** Twice the relative rounding error of a float32, for safety. */
const ROUNDING = 2 ** -23;
/** In the kernel's units the rows span about this much, so that sums of squares are far from both ends of its range. */
const SPAN = 2 ** 40;
/** Squares of less than this may have underflowed, and of more than that overflowed. */
const [LEAST_DISTANCE, MOST_DISTANCE] = [2 ** -50, 2 ** 60];

/** Gives the search for a batch of so many rows. */
export function singleSearch(shard: Shard, kernel: KmeansKernel, centres: Float64Array): (count: number) => void {
  const { geometry, span, memory, at } = shard;
  const k = centres.length / widthOf(geometry);
  const zoom = span > 0 ? SPAN / span : 1;
  const penalties = geometry.penalties.map((penalty) => penalty * zoom * (geometry.squared ? zoom : 1));
  new Float32Array(memory.buffer, PENALTIES_AT, penalties.length).set(penalties);
  const vectors = Math.min(MOST_VECTORS, Math.ceil(k / LANES));
  const centresEnd = storeCentres(shard, centres, vectors * LANES, zoom);

  // The share of a distance that summing cannot lose. What it can lose is far more than a tie.
  const sure = 1 - 2 * (widthOf(geometry) + 8) * ROUNDING;
  const numbersOnly = { ...geometry, penalties: geometry.penalties.map(() => 0) };
  const origin = new Float64Array(widthOf(geometry));
  // For each cluster, the most that rounding the coordinates of a row near it can add to the row's margin.
  const blurs = Float64Array.from({ length: k }, (_, cluster) => {
    const size = distanceOf(geometry, gapBetween(numbersOnly, centres, cluster, origin, 0));
    return 4 * ROUNDING * size * zoom + LEAST_DISTANCE;
  });

  const search = geometry.squared ? kernel.searchSquared : kernel.searchAbsolute;
  const [nearest, second] = [NEAREST_AT, SECOND_AT].map((start) => new Float32Array(memory.buffer, start, BATCH_ROWS));
  const clusters = integersAt(shard, CLUSTERS_AT, BATCH_ROWS);
  const margins = doublesAt(shard, MARGINS_AT, BATCH_ROWS);
  const unit = 1 / zoom;
  return (count) => {
    kernel.fetchSingles(count, at.singleBatch, zoom);
    search(count, at.singleBatch, at.singleCentres, centresEnd, vectors);
    for (let i = 0; i < count; i++) {
      margins[i] = (Math.min(second[i], MOST_DISTANCE) * sure - nearest[i] - blurs[clusters[i]]) * unit;
    }
  };
}

/** Gives the address at which they end. */
function storeCentres(shard: Shard, centres: Float64Array, groupSize: number, zoom: number): number {
  const { geometry, memory, at } = shard;
  const width = widthOf(geometry);
  const k = centres.length / width;
  const lanes = Math.ceil(k / groupSize) * groupSize;
  const integers = integersAt(shard, at.singleCentres, lanes * (width + 2)).fill(0);
  const floats = new Float32Array(memory.buffer, at.singleCentres, integers.length);
  for (let cluster = 0; cluster < lanes; cluster++) {
    const lane = cluster % groupSize;
    const cell = (cluster - lane) * (width + 2) + lane;
    // The lanes that fill up the last group start at infinity, and so never win.
    floats[cell] = cluster < k ? 0 : Number.POSITIVE_INFINITY;
    for (let axis = 0; cluster < k && axis < width; axis++) {
      const [to, coordinate] = [cell + (axis + 1) * groupSize, centres[cluster * width + axis]];
      if (axis < geometry.continuous) floats[to] = coordinate * zoom;
      else integers[to] = coordinate;
    }
    integers[cell + (width + 1) * groupSize] = cluster;
  }
  return at.singleCentres + integers.length * CELL_BYTES;
}
