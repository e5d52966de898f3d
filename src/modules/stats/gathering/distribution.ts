// A planner knows the share of each listed value, and takes all other values to be equally common. This chooses the list,
// and makes a histogram of the rest.
import { clamp } from '../../../base/floats.js';
import { type ListedValue, rowsIn, type Spectrum, type ValueListing } from '../../../engines/statistics/frequencies.js';
import type { Distribution } from '../../../engines/statistics/planner.js';

/** PostgreSQL's own limit. */
export const MOST_COMMON_VALUES = 10_000;
/** ANALYZE draws so many rows for each bucket. */
export const ROWS_PER_BUCKET = 300;
const [LEAST_DRAWN, MOST_DRAWN] = [50_000, 1_000_000];
/** At most so many values are fetched for being common. */
const MOST_CANDIDATES = 150_000;
/** An estimate is near enough if it is off by no more than this factor and so many rows. */
const [TOLERANCE, SLACK_ROWS] = [1.5, 3];

export interface ListSize {
  readonly buckets: number;
  readonly mostCommon: number;
}

/** For a column with so many rows, which is to have so many buckets. */
export function listingFor(rows: number, buckets: number): ValueListing {
  const oneIn = Math.max(1, rows / clamp(ROWS_PER_BUCKET * buckets, LEAST_DRAWN, MOST_DRAWN));
  return { allFrom: Math.max(2, Math.ceil(rows / MOST_CANDIDATES)), oneIn };
}

/** Counts that differ only by chance have a variance equal to their mean. Listing those would slow planning for nothing. */
function isSkewed(spectrum: Spectrum, distinct: number): boolean {
  const mean = rowsIn(spectrum) / distinct;
  const meanSquare = spectrum.reduce((sum, { count, values }) => sum + values * count ** 2, 0) / distinct;
  return meanSquare - mean ** 2 > 2 * mean;
}

/** How many of the commonest values to list, so that the estimate for all others is near enough. */
export function commonCount(spectrum: Spectrum, distinct: number, { buckets, mostCommon }: ListSize): number {
  if (distinct <= Math.min(buckets, mostCommon)) return distinct;
  const skewed = isSkewed(spectrum, distinct);
  const rarest = spectrum[spectrum.length - 1].count;
  let [listed, restRows] = [0, rowsIn(spectrum)];
  for (const { count, values } of spectrum) {
    const mean = restRows / (distinct - listed);
    const standsOut = listed < buckets && count > mean + 2 * Math.sqrt(mean) + 1;
    const isUnderrated = skewed && count > TOLERANCE * mean + SLACK_ROWS;
    const hidesRare =
      distinct <= mostCommon && mean > 2 * TOLERANCE * rarest + SLACK_ROWS && mean > 5 * Math.sqrt(mean) + rarest;
    if (!(standsOut || isUnderrated || hidesRare) || listed >= mostCommon) break;
    const taken = isUnderrated || hidesRare ? values : Math.min(values, buckets - listed);
    [listed, restRows] = [listed + taken, restRows - count * taken];
    if (taken < values) break;
  }
  return Math.min(listed, mostCommon);
}

/** The commonest values, and the others in their order. */
export function splitCommon(listed: readonly ListedValue[], count: number): [ListedValue[], ListedValue[]] {
  const common = listed
    .filter((value) => value.count > 0)
    .sort((a, b) => b.count - a.count)
    .slice(0, count);
  const taken = new Set(common);
  return [common, listed.filter((value) => !taken.has(value))];
}

/** The values at equal steps of weight, from the first to the last. */
export function boundsOf(sorted: readonly ListedValue[], buckets: number): string[] {
  const steps = Math.min(buckets, sorted.length - 1);
  const total = sorted.reduce((sum, { weight }) => sum + weight, 0);
  const bounds: string[] = [];
  for (let step = 0, at = 0, below = 0; step <= steps; step++) {
    while (at < sorted.length - 1 && below + sorted[at].weight <= (step * total) / steps) below += sorted[at++].weight;
    bounds.push(sorted[at].text);
  }
  return bounds;
}

/** `presentShare` is the share of the table's rows in which the column is not NULL. */
export function distributionOf(
  { spectrum, listed }: { readonly spectrum: Spectrum; readonly listed: readonly ListedValue[] },
  distinct: number,
  presentShare: number,
  size: ListSize,
): Distribution {
  const [common, rest] = splitCommon(listed, commonCount(spectrum, distinct, size));
  const perRow = presentShare / rowsIn(spectrum);
  return {
    common: common.map(({ text, count }) => ({ text, share: count * perRow })),
    bounds: boundsOf(rest, size.buckets),
  };
}
