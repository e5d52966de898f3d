import { EspalierError } from '../../../base/errors.js';
import { clamp } from '../../../base/floats.js';
import { rowsIn, type Spectrum, valuesIn } from '../../../engines/statistics/frequencies.js';
import type { Sample } from '../../../engines/statistics/index.js';

/** As many as PostgreSQL's ANALYZE draws. A smaller sample would estimate worse, and save next to nothing. */
export const LEAST_SAMPLE_ROWS = 30_000;
const LEAST_PERCENT = 0.000001;

export type Sampling = Omit<Sample, 'percent'> & ({ readonly percent: number } | { readonly rows: number });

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
  return drawn < rows ? { percent: (100 * drawn) / rows, blocks: sampling.blocks, seed: sampling.seed } : undefined;
}

/** ANALYZE's estimate, by Haas and Stokes, when `seen` values were found in `drawn` of `total` rows, `singles` of them once. */
export function analyzeEstimate(seen: number, singles: number, drawn: number, total: number): number {
  return (drawn * seen) / (drawn - singles + (singles * drawn) / total);
}

/**
 * The distinct values among `total` rows, given a sample's spectrum. Chao and Lin's estimate goes by the values seen once
 * and twice, so common values do not drag it down as they do ANALYZE's. Both err on the low side, so the greater is nearer.
 */
export function estimateDistinct(spectrum: Spectrum, total: number): number {
  const [seen, drawn] = [valuesIn(spectrum), rowsIn(spectrum)];
  const [singles, doubles] = [1, 2].map((times) => spectrum.find(({ count }) => count === times)?.values ?? 0);
  if (drawn >= total || singles === 0) return seen;
  const unseen = singles ** 2 / (2 * doubles + (singles * drawn) / (total - drawn));
  return Math.round(clamp(Math.max(seen + unseen, analyzeEstimate(seen, singles, drawn, total)), seen, total));
}
