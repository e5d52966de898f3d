import { sharedArray } from '../../../base/collections.js';
import { sum } from '../../../base/floats.js';
import { distanceOf, type Geometry, gapBetween, widthOf } from '../geometry.js';
import type { Metric } from '../metric.js';
import { addExactly, type Shard } from './assign.js';
import { createWorkspace } from './kernel.js';

/** Keeps a shard's copy of its rows well within what WebAssembly can address. */
const MOST_CELLS_PER_SHARD = 2 ** 28;

/** What training in memory holds, the columns included. */
export function bytesInMemory({ axes }: Metric, rowCount: number, k: number, threads: number): number {
  const columnsAndCopy = sum(axes.map(({ nominal }) => (nominal ? 8 : 12)));
  // A row's cluster, margin and gap, and for each thread one column in the order of the clusters.
  return rowCount * (columnsAndCopy + 20 + 8 * threads) + 32 * threads * k * axes.length;
}

export function createShards(geometry: Geometry, span: number, rowCount: number, k: number, threads: number): Shard[] {
  const count = threads * Math.ceil((rowCount * widthOf(geometry)) / MOST_CELLS_PER_SHARD / threads);
  return Array.from({ length: count }, (_, index) => {
    const [start, end] = [index, index + 1].map((boundary) => Math.floor((boundary * rowCount) / count));
    return {
      start,
      end,
      workspace: createWorkspace(geometry, k, span, end - start),
      margins: sharedArray(Float64Array, end - start),
      sizes: sharedArray(Float64Array, k),
      sums: sharedArray(Float64Array, geometry.squared ? 2 * k * geometry.continuous : 0),
    };
  });
}

/** For each cluster, the sum of `value - origin` on one continuous axis. */
export function axisSums(shards: readonly Shard[], axis: number): number[] {
  const k = shards[0].sizes.length;
  const total = new Float64Array(2);
  return Array.from({ length: k }, (_, cluster) => {
    const at = 2 * (axis * k + cluster);
    total.fill(0);
    for (const { sums } of shards) for (const piece of [sums[at], sums[at + 1]]) addExactly(total, 0, piece);
    return total[0] + total[1];
  });
}

/** By the triangle inequality, a row's margin shrinks by at most the move of its own centre and the longest other move. */
export function marginLosses(geometry: Geometry, from: Float64Array, to: Float64Array): Float64Array {
  const moves = Float64Array.from({ length: to.length / widthOf(geometry) }, (_, cluster) =>
    distanceOf(geometry, gapBetween(geometry, from, cluster, to, cluster)),
  );
  const [longest, secondLongest = 0] = moves.toSorted().reverse();
  return moves.map((move) => move + (move === longest ? secondLongest : longest));
}
