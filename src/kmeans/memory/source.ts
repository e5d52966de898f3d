import { sharedArray } from '../../base/collections.js';
import type { JobRunner } from '../../base/jobs.js';
import { sum } from '../../base/ties.js';
import { distanceOf, gapBetween, squaredDistanceOf } from '../geometry.js';
import type { Metric, Point } from '../metric.js';
import type { Assignment, ClusterSource, FarRow } from '../source.js';
import { Space } from '../space.js';
import { addExactly, type Tally } from './assign.js';
import type { kmeansJobs } from './jobs.js';
import type { Part, ScaledColumn, SharedRows } from './rows.js';

type Numbers = { readonly values: Float64Array };
type Labels = { readonly ranks: Int32Array; readonly labels: readonly string[] };
/** An input in shared memory, with no value missing. */
export type InputColumn = Numbers | Labels;

export function pointAt(columns: readonly InputColumn[], row: number): Point {
  return columns.map((column) => ('values' in column ? column.values[row] : column.labels[column.ranks[row]]));
}

/** What `MemorySource` holds, its columns included. */
export function bytesInMemory({ axes, correlations }: Metric, rowCount: number, k: number, threads: number): number {
  const columns = sum(axes.map(({ nominal }) => (nominal ? 4 : correlations ? 16 : 8)));
  // A row's cluster, lead and gap, and for each thread a column in the order of the clusters.
  return rowCount * (columns + 20 + 8 * threads) + 32 * threads * k * axes.length;
}

/** Answers from columns in memory, on the runner's threads. */
export class MemorySource implements ClusterSource {
  private readonly space: Space;
  private readonly numbers: ScaledColumn<Float64Array>[];
  private readonly summed: ScaledColumn<Float64Array>[];
  private readonly parts: Part[];
  private readonly leads: Float64Array;
  private readonly gaps: Float64Array;
  private readonly rows: Promise<SharedRows>;
  /** The centres of the latest assignment, and what it found in each part. */
  private centres: Float64Array = new Float64Array(0);
  private tallies: Tally[] = [];

  /** Ids are not read into memory, so `farthestById` is asked when they have to break a tie. */
  constructor(
    private readonly columns: readonly InputColumn[],
    rowCount: number,
    metric: Metric,
    private readonly runner: JobRunner<typeof kmeansJobs>,
    private readonly farthestById: ClusterSource['farthest'],
  ) {
    const nominal = columns.filter((column) => 'labels' in column);
    this.space = new Space(
      metric,
      nominal.map(({ labels }) => labels),
    );
    this.numbers = this.space.scalings.map(({ input, origin, factor }) => ({
      values: (columns[input] as Numbers).values,
      origin,
      factor,
    }));
    this.summed = this.space.geometry.squared ? this.numbers : [];
    const boundary = (part: number): number => Math.floor((part * rowCount) / runner.threads);
    this.parts = Array.from({ length: runner.threads }, (_, i) => ({ start: boundary(i), end: boundary(i + 1) }));
    this.leads = sharedArray(Float64Array, rowCount);
    this.gaps = sharedArray(Float64Array, rowCount);
    this.rows = this.shareRows(nominal);
  }

  async assign(points: readonly Point[]): Promise<Assignment> {
    const { leads, summed } = this;
    const rows = await this.rows;
    const centres = this.space.place(points);
    if (centres.length !== this.centres.length) this.startOver(rows, centres, points.length);
    const losses = this.lossesOnMovingTo(centres, points.length);
    this.centres = centres;
    await Promise.all(
      this.parts.map((part, i) =>
        this.runner.run('assign', { part, rows, leads, centres, losses, summed, tally: this.tallies[i] }),
      ),
    );
    const sizes = points.map((_, cluster) => sum(this.tallies.map((tally) => tally.sizes[cluster])));
    return { sizes, middles: () => this.middles(rows, sizes), withinss: () => this.withinss(rows, sizes.length) };
  }

  async farthest(points: readonly Point[], limit: number): Promise<FarRow[]> {
    return this.farthestById(points, limit);
  }

  private async shareRows(nominal: readonly Labels[]): Promise<SharedRows> {
    const { geometry, whitening: matrix } = this.space;
    const rowCount = this.leads.length;
    const asIs = (values: Float64Array | Int32Array): ScaledColumn => ({ values, origin: 0, factor: 1 });
    const clusters = sharedArray(Int32Array, rowCount);
    if (!matrix) return { geometry, clusters, axes: [...this.numbers, ...nominal.map(({ ranks }) => asIs(ranks))] };
    const whitened = matrix.map(() => sharedArray(Float64Array, rowCount));
    const job = { columns: this.numbers, matrix, whitened };
    await Promise.all(this.parts.map((part) => this.runner.run('whiten', { part, ...job })));
    return { geometry, clusters, axes: whitened.map(asIs) };
  }

  private startOver({ clusters }: SharedRows, centres: Float64Array, k: number): void {
    clusters.fill(-1);
    this.leads.fill(0);
    this.centres = centres;
    this.tallies = this.parts.map(() => ({
      sizes: sharedArray(Float64Array, k),
      sums: sharedArray(Float64Array, 2 * k * this.summed.length),
    }));
  }

  /** By the triangle inequality, a lead shrinks by at most the move of the row's own centre and the longest other. */
  private lossesOnMovingTo(centres: Float64Array, k: number): Float64Array {
    const { geometry } = this.space;
    const moves = Float64Array.from({ length: k }, (_, cluster) =>
      distanceOf(geometry, gapBetween(geometry, this.centres, cluster, centres, cluster)),
    );
    const [longest, secondLongest = 0] = moves.toSorted().reverse();
    return moves.map((move) => move + (move === longest ? secondLongest : longest));
  }

  private async middles({ clusters }: SharedRows, sizes: readonly number[]): Promise<(Point | undefined)[]> {
    let numbered = 0;
    const ofColumns = await Promise.all(
      this.columns.map(async (column): Promise<readonly (number | string)[]> => {
        if ('values' in column) {
          if (this.summed.length > 0) return this.means(numbered++, sizes);
          return this.runner.run('medians', { values: column.values, clusters, sizes });
        }
        const { ranks, labels } = column;
        const codes = await this.runner.run('modes', { values: ranks, valueCount: labels.length, clusters, sizes });
        return codes.map((code) => labels[code]);
      }),
    );
    return sizes.map((size, cluster) => (size > 0 ? ofColumns.map((middles) => middles[cluster]) : undefined));
  }

  private means(column: number, sizes: readonly number[]): number[] {
    const total = new Float64Array(2);
    return sizes.map((size, cluster) => {
      const at = 2 * (column * sizes.length + cluster);
      total.fill(0);
      for (const { sums } of this.tallies) for (const piece of sums.subarray(at, at + 2)) addExactly(total, 0, piece);
      return this.summed[column].origin + (total[0] + total[1]) / size;
    });
  }

  private async measureGaps(rows: SharedRows): Promise<Float64Array> {
    const { centres, gaps } = this;
    await Promise.all(this.parts.map((part) => this.runner.run('measureGaps', { part, rows, centres, gaps })));
    return gaps;
  }

  private async withinss(rows: SharedRows, k: number): Promise<number[]> {
    const gaps = await this.measureGaps(rows);
    const { clusters, geometry } = rows;
    const totals = new Float64Array(k);
    for (let row = 0; row < gaps.length; row++) totals[clusters[row]] += squaredDistanceOf(geometry, gaps[row]);
    return [...totals];
  }
}
