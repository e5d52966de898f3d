import { sharedArray } from '../../../base/collections.js';
import { exceeds, sum } from '../../../base/floats.js';
import type { WorkerRunner } from '../../../base/task.js';
import type { Metric, Point } from '../metric.js';
import type { Assignment, ClusterSource, FarRow } from '../source.js';
import { Space } from '../space.js';
import { assign, type Shard } from './assign.js';
import { type ClusterMoments, frequencies, medians, modes, spreads } from './by-column.js';
import { measure, type SharedRows } from './rows.js';
import { axisSums, createShards, marginLosses } from './shards.js';

/** The parts of k-means that run on worker threads. */
export const kmeansFunctions = { assign, frequencies, measure, medians, modes, spreads };

type ContinuousValues = { readonly values: Float64Array };
type NominalValues = { readonly ranks: Int32Array; readonly labels: readonly string[] };

export interface MemoryInput {
  /** In shared memory, with no value missing. */
  readonly columns: readonly (ContinuousValues | NominalValues)[];
  readonly rowCount: number;
  readonly metric: Metric;
  /** For each input, its largest value less its least. */
  readonly ranges: readonly number[];
  /** Ids are not read into memory, so this is asked where they have to break a tie. */
  readonly farthestById: ClusterSource['farthest'];
}

/** One input within each cluster. */
export type InputProfile = { readonly spreads: ClusterMoments[] } | { readonly frequencies: Map<string, number>[] };

/** Answers from columns in memory, on the runner's threads. */
export class MemorySource implements ClusterSource {
  private readonly space: Space;
  private readonly rows: SharedRows;
  private shards: Shard[] = [];
  /** Those of the latest assignment. */
  private centres: Float64Array = new Float64Array(0);

  constructor(
    private readonly input: MemoryInput,
    private readonly runner: WorkerRunner<typeof kmeansFunctions>,
  ) {
    const { columns, metric, rowCount } = input;
    const nominal = columns.filter((column) => 'labels' in column);
    this.space = new Space(
      metric,
      nominal.map(({ labels }) => labels),
    );
    const { geometry, whitening, scalings } = this.space;
    this.rows = {
      geometry,
      whitening,
      numbers: scalings.map(({ input, origin, factor }) => ({
        values: (columns[input] as ContinuousValues).values,
        origin,
        factor,
      })),
      codes: nominal.map(({ ranks }) => ranks),
      clusters: sharedArray(Int32Array, rowCount),
    };
  }

  async assign(points: readonly Point[]): Promise<Assignment> {
    const { rows, runner, space } = this;
    const centres = space.place(points);
    const losses =
      centres.length === this.centres.length ? marginLosses(rows.geometry, this.centres, centres) : undefined;
    if (!losses) {
      const { ranges, rowCount } = this.input;
      this.shards = createShards(rows.geometry, space.spanOf(ranges), rowCount, points.length, runner.threads);
    }
    this.centres = centres;
    await Promise.all(this.shards.map((shard) => runner.run('assign', { rows, shard, centres, losses })));
    const sizes = points.map((_, cluster) => sum(this.shards.map((shard) => shard.sizes[cluster])));
    return { sizes, middles: () => this.middles(sizes), withinss: () => this.measure() };
  }

  async farthest(points: readonly Point[], limit: number): Promise<FarRow[]> {
    const { columns, rowCount, farthestById } = this.input;
    const centres = this.space.place(points);
    const isLatest = centres.length === this.centres.length && centres.every((value, i) => value === this.centres[i]);
    if (!isLatest) return farthestById(points, limit);
    const gaps = sharedArray(Float64Array, rowCount);
    await this.measure(gaps);
    // One row more shows whether the last place is tied too.
    const rows = largest(gaps, limit + 1);
    if (rows.some((row, i) => i > 0 && !exceeds(gaps[rows[i - 1]], gaps[row]))) return farthestById(points, limit);
    return rows.slice(0, limit).map((row) => ({
      point: columns.map((column) => ('values' in column ? column.values[row] : column.labels[column.ranks[row]])),
      cluster: this.rows.clusters[row],
      gap: gaps[row],
    }));
  }

  /** Describes each input within the clusters around these centres, none of which may be empty. */
  async profile(centres: readonly Point[]): Promise<InputProfile[]> {
    const grouping = { sizes: (await this.assign(centres)).sizes, clusters: this.rows.clusters };
    return Promise.all(
      this.input.columns.map(async (column, input): Promise<InputProfile> => {
        if ('values' in column) {
          const near = Float64Array.from(centres, (centre) => Number(centre[input]));
          return { spreads: await this.runner.run('spreads', { ...grouping, values: column.values, near }) };
        }
        const { ranks, labels } = column;
        const counts = await this.runner.run('frequencies', { ...grouping, values: ranks, valueCount: labels.length });
        return { frequencies: counts.map((pairs) => new Map(pairs.map(([code, count]) => [labels[code], count]))) };
      }),
    );
  }

  private async middles(sizes: readonly number[]): Promise<(Point | undefined)[]> {
    const { geometry, numbers, clusters } = this.rows;
    const ofColumns = await Promise.all(
      this.input.columns.map(async (column): Promise<readonly (number | string)[]> => {
        if ('labels' in column) {
          const { ranks, labels } = column;
          const codes = await this.runner.run('modes', { values: ranks, valueCount: labels.length, clusters, sizes });
          return codes.map((code) => labels[code]);
        }
        if (!geometry.squared) return this.runner.run('medians', { values: column.values, clusters, sizes });
        const axis = numbers.findIndex(({ values }) => values === column.values);
        return axisSums(this.shards, axis).map((total, cluster) => numbers[axis].origin + total / sizes[cluster]);
      }),
    );
    return sizes.map((size, cluster) => (size > 0 ? ofColumns.map((middles) => middles[cluster]) : undefined));
  }

  private async measure(gaps?: Float64Array): Promise<number[]> {
    const { rows, centres } = this;
    const parts = await Promise.all(
      this.shards.map(({ start, end }) => this.runner.run('measure', { rows, range: { start, end }, centres, gaps })),
    );
    return Array.from(parts[0], (_, cluster) => sum(parts.map((totals) => totals[cluster])));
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
