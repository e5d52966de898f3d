// The population stability index of two histograms with the same bins, and what to make of it.
import type { ColumnHistogram } from './histogram.js';

/** Rarer values share one bin, since each bin adds its own noise. */
export const OWN_BIN_SHARE = 0.01;
/** The usual limits of credit scoring. */
const [MODERATE, MAJOR] = [0.1, 0.25];
/** The standard normal distribution passes this once in a thousand draws. */
const RARE_DEVIATE = 3.09;
/** Where not every earlier value is known, their absence counts only if this many rows should have had one. */
const LEAST_EXPECTED_ROWS = 10;

export type DriftVerdict = 'stable' | 'moderate' | 'major' | 'all new' | 'all missing';

export interface Stability {
  readonly psi: number;
  readonly missingBefore: number;
  readonly missingNow: number;
  /** The share of rows with a value that did not occur before, where all that did are known. */
  readonly unseen?: number;
  readonly verdict: DriftVerdict;
}

type BinCounts = [before: number, now: number];

export function stabilityOf(before: ColumnHistogram, now: ColumnHistogram): Stability {
  const [n, m] = [before.rows, now.rows];
  const bins = pooledBins(before, now).filter(([a, b]) => a + b > 0);
  let psi = 0;
  for (const [a, b] of bins) {
    // An empty bin would give infinity, so it counts as half a row, but never as the fuller one.
    const [p, q] = [a / n || Math.min(0.5 / n, b / m), b / m || Math.min(0.5 / m, a / n)];
    psi += (q - p) * Math.log(q / p);
  }
  const knowsAll = 'values' in before.bins && !before.bins.isPartial;
  const expected = (now.outside * (n - before.missing - before.outside)) / n;
  const isAllNew = now.outside > 0 && now.outside + now.missing === m && (knowsAll || expected >= LEAST_EXPECTED_ROWS);
  // Without drift, the index is 1/n + 1/m times a chi-square variable.
  const byChance = (1 / n + 1 / m) * rareChiSquare(Math.max(1, bins.length - 1));
  const verdict = (): DriftVerdict => {
    if (isAllNew) return 'all new';
    if (now.missing === m && before.missing < n / 2) return 'all missing';
    if (psi < Math.max(MODERATE, byChance)) return 'stable';
    return psi < MAJOR ? 'moderate' : 'major';
  };
  return {
    psi,
    missingBefore: before.missing / n,
    missingNow: now.missing / m,
    unseen: knowsAll && before.name !== null ? now.outside / m : undefined,
    verdict: verdict(),
  };
}

function pooledBins(before: ColumnHistogram, now: ColumnHistogram): BinCounts[] {
  const [least, leastNow] = [before, now].map(({ bins, rows }) => ('values' in bins ? OWN_BIN_SHARE * rows : 0));
  const rare: BinCounts = [0, 0];
  const bins: BinCounts[] = [rare, [before.outside, now.outside], [before.missing, now.missing]];
  for (const [at, count] of before.counts.entries()) {
    const countNow = now.counts[at];
    // In a small table, a single row is a large share.
    if (count >= least || countNow >= Math.max(leastNow, LEAST_EXPECTED_ROWS)) bins.push([count, countNow]);
    else [rare[0], rare[1]] = [rare[0] + count, rare[1] + countNow];
  }
  return bins;
}

/** By Wilson and Hilferty's approximation. */
function rareChiSquare(degrees: number): number {
  const variance = 2 / (9 * degrees);
  return degrees * (1 - variance + RARE_DEVIATE * Math.sqrt(variance)) ** 3;
}
