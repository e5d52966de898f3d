import { sharedArray } from '../../../base/collections.js';
import { exceeds, sum } from '../../../base/floats.js';
import type { WorkerRunner } from '../../../base/task.js';
import type { Point } from '../metric.js';
import type { Assignment, ClusterSource, FarRow } from '../source.js';
import { Space } from '../space.js';
import { assign, marginLosses } from './assign.js';
import { type ClusteredColumn, frequencies, medians, modes } from './by-column.js';
import { type ClusterMoments, measure, momentsOf, spread, sumsOf, withinssOf } from './measure.js';
import { prepareRows } from './rows.js';
import { clustersOf, type Shard, type ShardedRows, sizesOf, valuesOf } from './shards.js';

/** The parts of k-means that run on worker threads. */
export const kmeansFunctions = { assign, frequencies, measure, medians, modes, prepareRows, spread };

type NominalValues = { readonly ranks: Int32Array; readonly labels: readonly string[] };

export interface MemoryInput {
  /** With the continuous inputs filled in, and no value missing. */
  readonly rows: ShardedRows;
  /** The nominal inputs, in shared memory. */
  readonly nominal: readonly NominalValues[];
  /** Ids are not read into memory, so this is asked where they have to break a tie. */
  readonly farthestById: ClusterSource['farthest'];
}

/** One input within each cluster. */
export type InputProfile = { readonly spreads: ClusterMoments[] } | { readonly frequencies: Map<string, number>[] };

/** Answers from rows in memory, on the runner's threads. */
export class MemorySource implements ClusterSource {
  private readonly space: Space;
  private readonly shards: readonly Shard[];
  /** Those of the latest assignment. */
  private centres: Float64Array = new Float64Array(0);

  constructor(
    private readonly input: MemoryInput,
    private readonly runner: WorkerRunner<typeof kmeansFunctions>,
  ) {
    this.shards = input.rows.shards;
    this.space = new Space(
      input.rows.metric,
      input.nominal.map(({ labels }) => labels),
    );
  }

  async assign(points: readonly Point[]): Promise<Assignment> {
    const { runner, space, shards } = this;
    if (this.centres.length === 0) await this.prepare();
    const centres = space.place(points);
    const losses =
      centres.length === this.centres.length ? marginLosses(space.geometry, this.centres, centres) : undefined;
    this.centres = centres;
    await Promise.all(shards.map((shard) => runner.run('assign', { shard, centres, losses })));
    const parts = shards.map(sizesOf);
    const sizes = points.map((_, cluster) => sum(parts.map((part) => part[cluster])));
    const withinss = async (): Promise<number[]> => {
      await this.measure();
      return withinssOf(shards, points.length);
    };
    return { sizes, middles: () => this.middles(sizes), withinss };
  }

  async farthest(points: readonly Point[], limit: number): Promise<FarRow[]> {
    const { rows: sharded, farthestById } = this.input;
    const centres = this.space.place(points);
    const isLatest = centres.length === this.centres.length && centres.every((value, i) => value === this.centres[i]);
    if (!isLatest) return farthestById(points, limit);
    const gaps = sharedArray(Float64Array, sharded.rowCount);
    await this.measure(gaps);
    // One row more shows whether the last place is tied too.
    const rows = largest(gaps, limit + 1);
    if (rows.some((row, i) => i > 0 && !exceeds(gaps[rows[i - 1]], gaps[row]))) return farthestById(points, limit);
    return rows.slice(0, limit).map((row) => {
      const shard = this.shards.find(({ end }) => row < end) as Shard;
      const values = valuesOf(shard).subarray((row - shard.start) * shard.geometry.continuous);
      const point = this.eachInput<Point[number]>(
        (axis) => values[axis],
        ({ labels, ranks }) => labels[ranks[row]],
      );
      return { point, cluster: clustersOf(shard)[row - shard.start], gap: gaps[row] };
    });
  }

  /** Describes each input within the clusters around these centres, none of which may be empty. */
  async profile(centres: readonly Point[]): Promise<InputProfile[]> {
    const { runner, shards } = this;
    const { sizes } = await this.assign(centres);
    const near = centres.map((centre) => this.space.scalings.map(({ input }) => Number(centre[input])));
    await Promise.all(shards.map((shard) => runner.run('spread', { shard, near })));
    return Promise.all(
      this.eachInput<Promise<InputProfile>>(
        async (axis) => ({ spreads: momentsOf(shards, axis, sizes) }),
        async (column) => {
          const counts = await runner.run('frequencies', this.clusteredCodes(column, sizes));
          return { frequencies: counts.map((pairs) => new Map(pairs.map(([code, n]) => [column.labels[code], n]))) };
        },
      ),
    );
  }

  private async prepare(): Promise<void> {
    const { scalings, whitening } = this.space;
    const codes = this.input.nominal.map(({ ranks }) => ranks);
    await Promise.all(
      this.shards.map((shard) => this.runner.run('prepareRows', { shard, scalings, whitening, codes })),
    );
  }

  private async middles(sizes: readonly number[]): Promise<(Point | undefined)[]> {
    const { runner, shards } = this;
    const { geometry, scalings } = this.space;
    const means = async (axis: number): Promise<number[]> =>
      sumsOf(shards, axis, sizes.length).map((total, cluster) => scalings[axis].origin + total / sizes[cluster]);
    const ofColumns = await Promise.all(
      this.eachInput<Promise<readonly (number | string)[]>>(
        geometry.squared ? means : (axis) => runner.run('medians', this.clusteredValues(axis, sizes)),
        async (column) =>
          (await runner.run('modes', this.clusteredCodes(column, sizes))).map((code) => column.labels[code]),
      ),
    );
    return sizes.map((size, cluster) => (size > 0 ? ofColumns.map((middles) => middles[cluster]) : undefined));
  }

  private async measure(gaps?: Float64Array): Promise<void> {
    await Promise.all(this.shards.map((shard) => this.runner.run('measure', { shard, centres: this.centres, gaps })));
  }

  private eachInput<Result>(ofAxis: (axis: number) => Result, ofNominal: (column: NominalValues) => Result): Result[] {
    const { rows, nominal } = this.input;
    let axis = 0;
    return rows.metric.axes.map((kind, input) => (kind.nominal ? ofNominal(nominal[input - axis]) : ofAxis(axis++)));
  }

  private clusteredValues(axis: number, sizes: readonly number[]): ClusteredColumn {
    const step = this.space.geometry.continuous;
    const parts = this.shards.map((shard) => ({
      values: valuesOf(shard).subarray(axis),
      step,
      clusters: clustersOf(shard),
    }));
    return { parts, sizes };
  }

  private clusteredCodes({ ranks, labels }: NominalValues, sizes: readonly number[]) {
    const parts = this.shards.map((shard) => ({
      values: ranks.subarray(shard.start),
      step: 1,
      clusters: clustersOf(shard),
    }));
    return { parts, sizes, valueCount: labels.length };
  }
}

/** The indexes of the `count` largest values, in falling order. */
function largest(values: Float64Array, count: number): number[] {
  const trimmed = (indexes: number[]): number[] => indexes.sort((a, b) => values[b] - values[a]).slice(0, count);
  let kept: number[] = [];
  let bar = Number.NEGATIVE_INFINITY;
  for (let index = 0; index < values.length; index++) {
    if (values[index] <= bar || kept.push(index) < 2 * count) continue;
    kept = trimmed(kept);
    bar = values[kept[count - 1]];
  }
  return trimmed(kept);
}
