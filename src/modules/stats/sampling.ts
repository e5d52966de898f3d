import { EspalierError } from '../../base/errors.js';
import type { Sample } from '../../engines/statistics/index.js';

/** A smaller sample says too little of distinct values, and saves next to nothing. */
const LEAST_SAMPLE_ROWS = 5000;
const LEAST_PERCENT = 0.000001;

export type Sampling = { readonly blocks: boolean } & ({ readonly percent: number } | { readonly rows: number });

/** NULL and 0, which is Oracle's AUTO_SAMPLE_SIZE, read every row. */
export function samplingOf(percent: number | null, blocks = false): Sampling | undefined {
  if (percent === null || percent === 0 || percent === 100) return undefined;
  if (percent >= LEAST_PERCENT && percent < 100) return { percent, blocks };
  throw new EspalierError(
    'INVALID_PARAMETER',
    `Expected a percentage from ${LEAST_PERCENT} to 100 to sample, but the value is ${percent}.`,
  );
}

export function samplingOfRows(rows: number): Sampling {
  if (rows >= 1) return { rows, blocks: false };
  throw new EspalierError('INVALID_PARAMETER', `Expected 1 or more rows to sample, but the value is ${rows}.`);
}

/** What to draw from a table of so many rows, unless that would be all of it. */
export function sampleFor(sampling: Sampling, rows: number): Sample | undefined {
  const wanted = 'rows' in sampling ? sampling.rows : (rows * sampling.percent) / 100;
  const drawn = Math.max(wanted, LEAST_SAMPLE_ROWS);
  return drawn < rows ? { percent: (100 * drawn) / rows, blocks: sampling.blocks } : undefined;
}

/**
 * The distinct values among `total`, when `seen` were found among `drawn` of them. If D values are equally common,
 * a sample is expected to show D (1 - (1 - drawn / total) ^ (total / D)) of them. This solves for D.
 */
export function estimateDistinct(seen: number, drawn: number, total: number): number {
  if (drawn >= total) return seen;
  if (seen >= drawn) return seen === 0 ? 1 : total;
  const expected = (distinct: number): number =>
    -distinct * Math.expm1((total / distinct) * Math.log1p(-drawn / total));
  let [low, high] = [seen, total];
  while (high - low > 0.25 + high * Number.EPSILON) {
    const middle = (low + high) / 2;
    if (expected(middle) < seen) low = middle;
    else high = middle;
  }
  return Math.round(low);
}
