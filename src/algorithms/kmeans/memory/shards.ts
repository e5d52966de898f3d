import { sum } from '../../../base/floats.js';
import { type KernelMemory, kernelMemory } from '../../../base/kernels.js';
import { type Geometry, widthOf } from '../geometry.js';
import type { Bounds, Metric } from '../metric.js';
import { Space } from '../space.js';
import { type CoarseGrid, coarseGrid } from './coarse.js';
import { layOutShard, type ShardLayout } from './layout.js';

/** Keeps a shard well within what WebAssembly can address. */
const MOST_CELLS_PER_SHARD = 2 ** 26;

/** A stretch of the rows that one thread works on, with what is kept of it from one round to the next. */
export interface Shard {
  readonly start: number;
  readonly end: number;
  readonly geometry: Geometry;
  /** The most clusters that it has room for. */
  readonly k: number;
  /** Roughly the greatest distance between two rows. It bears on speed alone. */
  readonly span: number;
  readonly grid?: CoarseGrid;
  readonly memory: KernelMemory;
  readonly at: ShardLayout;
}

export function bytesInMemory({ axes, correlations }: Metric, rowCount: number, k: number, threads: number): number {
  const valuesAndCopy = sum(axes.map(({ nominal }) => (nominal ? 8 : correlations ? 16 : 10)));
  // A row's cluster, margin, norm and gap, and for each thread one column in the order of the clusters.
  return rowCount * (valuesAndCopy + 32 + 8 * threads) + 88 * threads * k * axes.length;
}

/** Room for the rows, in a shard or more for each thread. */
export class ShardedRows {
  readonly shards: readonly Shard[];

  constructor(
    readonly metric: Metric,
    bounds: readonly Bounds[],
    readonly rowCount: number,
    k: number,
    threads: number,
  ) {
    const space = new Space(metric);
    const { geometry } = space;
    const span = space.spanOf(bounds.map(({ min, max }) => max - min));
    const grid = coarseGrid(space, bounds);
    const count = threads * Math.ceil((rowCount * widthOf(geometry)) / MOST_CELLS_PER_SHARD / threads);
    this.shards = Array.from({ length: count }, (_, index) => {
      const [start, end] = [index, index + 1].map((boundary) => Math.floor((boundary * rowCount) / count));
      const at = layOutShard(geometry, end - start, k, space.whitening !== undefined);
      return { start, end, geometry, k, span, grid, at, memory: kernelMemory(at.end) };
    });
  }

  /** Stores some rows' values on one continuous axis. */
  put(axis: number, batch: Float64Array, firstRow: number): void {
    for (const shard of this.shards) {
      const [from, to] = [Math.max(0, shard.start - firstRow), Math.min(batch.length, shard.end - firstRow)];
      if (from >= to) continue;
      const values = valuesOf(shard);
      const step = shard.geometry.continuous;
      for (let i = from, at = (firstRow + from - shard.start) * step + axis; i < to; i++, at += step)
        values[at] = batch[i];
    }
  }
}

export function doublesAt({ memory }: Shard, address: number, length: number): Float64Array {
  return new Float64Array(memory.buffer, address, length);
}

export function integersAt({ memory }: Shard, address: number, length: number): Int32Array {
  return new Int32Array(memory.buffer, address, length);
}

export const rowCountOf = ({ start, end }: Shard): number => end - start;

export const valuesOf = (shard: Shard): Float64Array =>
  doublesAt(shard, shard.at.values, rowCountOf(shard) * shard.geometry.continuous);

export const clustersOf = (shard: Shard): Int32Array => integersAt(shard, shard.at.clusters, rowCountOf(shard));

export const sizesOf = (shard: Shard): Int32Array => integersAt(shard, shard.at.sizes, shard.k);
