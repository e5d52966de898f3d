import type { Metric, Point } from './metric.js';
import { type Assignment, type ClusterSource, farRows } from './source.js';

/** Sums of the same rows in another order differ by less than this share of an input's range. */
const STILL = 1e-12;

export interface FittedCluster {
  readonly centre: Point;
  readonly size: number;
  readonly withinss: number;
}

export interface Clustering {
  /** Those that have rows. Sizes and sums refer to these centres. */
  readonly clusters: readonly FittedCluster[];
  /** How often the centres were computed. */
  readonly rounds: number;
  readonly converged: boolean;
}

export interface LloydRules {
  readonly metric: Metric;
  /** For each input, its largest value less its least. */
  readonly ranges: readonly number[];
  readonly maxRounds: number;
}

/** Lloyd's algorithm. The pass that measures the clusters of one round is the pass that starts the next. */
export async function lloyd(
  source: ClusterSource,
  start: readonly Point[],
  rules: LloydRules,
  onRound: (rounds: number) => void,
): Promise<Clustering> {
  let centres = start;
  let earlierSizes: readonly number[] = [];
  for (let rounds = 0; ; rounds++) {
    onRound(rounds);
    const assignment = await source.assign(centres);
    const { sizes } = assignment;
    const next = await nextCentres(source, rules.metric, centres, assignment);
    const converged = sizes.every(
      (size, cluster) => size === earlierSizes[cluster] && isStill(centres[cluster], next[cluster], rules.ranges),
    );
    if (converged || rounds === rules.maxRounds) {
      const withinss = await assignment.withinss();
      const clusters = centres.map((centre, index) => ({ centre, size: sizes[index], withinss: withinss[index] }));
      return { clusters: clusters.filter(({ size }) => size > 0), rounds, converged };
    }
    [centres, earlierSizes] = [next, sizes];
  }
}

function isStill(from: Point, to: Point, ranges: readonly number[]): boolean {
  return from.every(
    (value, input) =>
      value === to[input] ||
      (typeof value === 'number' && Math.abs(value - Number(to[input])) <= STILL * ranges[input]),
  );
}

/** An emptied cluster takes the farthest row, which then no longer counts in the mean of the cluster that it leaves. */
async function nextCentres(
  source: ClusterSource,
  metric: Metric,
  centres: readonly Point[],
  assignment: Assignment,
): Promise<Point[]> {
  const sizes = [...assignment.sizes];
  const next = (await assignment.middles()).map((middle, cluster) => middle ?? centres[cluster]);
  const emptied = sizes.flatMap((size, cluster) => (size === 0 ? cluster : []));
  for (const [index, { point, cluster }] of (await farRows(source, metric, centres, emptied.length, next)).entries()) {
    if (metric.distance !== 'manhattan' && sizes[cluster] > 1) {
      const staying = --sizes[cluster];
      next[cluster] = next[cluster].map((mean, input) =>
        typeof mean === 'number' ? mean + (mean - Number(point[input])) / staying : mean,
      );
    }
    next[emptied[index]] = point;
  }
  return next;
}
