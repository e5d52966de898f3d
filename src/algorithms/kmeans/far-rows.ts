import { TIE } from '../../base/ties.js';
import type { Metric, Point } from './metric.js';
import type { ClusterSource, FarRow } from './source.js';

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
