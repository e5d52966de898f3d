// What k-means needs from its rows. One source has them in memory, and one runs queries.

import { TIE } from '../../base/floats.js';
import type { Metric, Point } from './metric.js';

/** Every row given to its nearest centre. It is valid until the source is asked for the next. */
export interface Assignment {
  readonly sizes: readonly number[];
  /** For each cluster that has rows, their mean or median, and their mode. */
  middles(): Promise<(Point | undefined)[]>;
  /** For each cluster, the sum of its rows' squared distances. */
  withinss(): Promise<number[]>;
}

export interface FarRow {
  readonly point: Point;
  /** Its nearest centre. */
  readonly cluster: number;
  readonly gap: number;
}

export interface ClusterSource {
  assign(centres: readonly Point[]): Promise<Assignment>;
  /** Up to `limit` rows, by falling gap to their nearest centre. Of tied rows, the lowest id comes first. */
  farthest(centres: readonly Point[], limit: number): Promise<FarRow[]>;
}

/** Rows asked for beyond those needed, since some may repeat others. */
const SPARE_ROWS = 64;

/** The mean of equal numbers may differ from them by rounding, and must not make them look like a new point. */
function coincide({ axes }: Metric, a: Point, b: Point): boolean {
  return axes.every(({ nominal, origin }, input) =>
    nominal
      ? a[input] === b[input]
      : Math.abs(Number(a[input]) - Number(b[input])) <= TIE * Math.abs(Number(a[input]) - origin),
  );
}

/**
 * Up to `wanted` distinct rows to start clusters at, the farthest from `centres` first. A row is passed over if it
 * lies on its centre, or where `moved` says that this centre is going.
 */
export async function farRows(
  source: ClusterSource,
  metric: Metric,
  centres: readonly Point[],
  wanted: number,
  moved: readonly Point[] = centres,
): Promise<FarRow[]> {
  const found = new Map<string, FarRow>();
  while (found.size < wanted) {
    const before = found.size;
    const known = [...centres, ...[...found.values()].map(({ point }) => point)];
    const limit = wanted - before + SPARE_ROWS;
    const rows = await source.farthest(known, limit);
    for (const row of rows) {
      const taken = [known[row.cluster], moved[row.cluster] ?? known[row.cluster]];
      const isNew = row.gap > 0 && !taken.some((centre) => coincide(metric, row.point, centre));
      if (isNew && found.size < wanted) found.set(JSON.stringify(row.point), row);
    }
    if (found.size === before || rows.length < limit) break;
  }
  return [...found.values()];
}
