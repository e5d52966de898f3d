import { createHash } from 'node:crypto';
import { setImmediate as pause } from 'node:timers/promises';
import { throwIfCancelled } from '../../base/errors.js';
import { exceeds } from '../../base/floats.js';
import { gapBetween, squaredDistanceOf } from './geometry.js';
import type { Metric, Point } from './metric.js';
import { Space } from './space.js';

export const SEEDINGS = ['kmeans++', 'random'] as const;

const SAMPLE_ROWS = 10_000;
const SAMPLE_CELLS = 1_000_000;
/** With more clusters, one poor start matters little, and trying several for each would take long. */
const MOST_CLUSTERS_WITH_TRIALS = 256;

export interface SeedingRules {
  readonly init: (typeof SEEDINGS)[number];
  readonly k: number;
  readonly randseed: number;
}

export function sampleSize(k: number, inputCount: number): number {
  return Math.max(2 * k, Math.min(SAMPLE_ROWS, Math.ceil(SAMPLE_CELLS / inputCount)));
}

/** Up to k distinct rows of the sample, which is in the order of its rows' draws. `restart` counts from 0. */
export async function seedCentres(
  sample: readonly Point[],
  metric: Metric,
  { init, k, randseed }: SeedingRules,
  restart: number,
  signal: AbortSignal | undefined,
): Promise<Point[]> {
  let drawn = 0;
  const draw = (): number =>
    createHash('md5').update(`${randseed}:${restart}:${drawn++}`).digest().readUIntBE(0, 6) / 2 ** 48;
  const rows = restart === 0 ? sample : shuffled(sample, draw);
  if (init === 'kmeans++') return spreadOut(rows, new Space(metric), k, draw, signal);
  return [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()].slice(0, k);
}

function shuffled(rows: readonly Point[], draw: () => number): Point[] {
  return rows
    .map((row) => ({ row, key: draw() }))
    .sort((a, b) => a.key - b.key)
    .map(({ row }) => row);
}

/** Greedy k-means++: of a few rows drawn by their squared distance, take the one that lowers the total most. */
async function spreadOut(
  rows: readonly Point[],
  space: Space,
  k: number,
  draw: () => number,
  signal: AbortSignal | undefined,
): Promise<Point[]> {
  const { geometry } = space;
  const placed = space.place(rows);
  const trials = k > MOST_CLUSTERS_WITH_TRIALS ? 1 : 2 + Math.floor(Math.log(k));
  const adding = (row: number, before: Float64Array): CentreCandidate => {
    const costs = new Float64Array(before.length);
    let total = 0;
    for (let other = 0; other < costs.length; other++) {
      const cost = squaredDistanceOf(geometry, gapBetween(geometry, placed, other, placed, row));
      costs[other] = Math.min(before[other], cost);
      total += costs[other];
    }
    return { row, costs, total };
  };

  let latest = adding(0, new Float64Array(rows.length).fill(Number.POSITIVE_INFINITY));
  const centres = [rows[0]];
  while (centres.length < k && latest.total > 0) {
    await pause();
    throwIfCancelled(signal);
    const { costs, total } = latest;
    const candidates = Array.from({ length: trials }, () => adding(rowAt(costs, draw() * total), costs));
    latest = candidates.reduce((best, candidate) => (exceeds(best.total, candidate.total) ? candidate : best));
    centres.push(rows[latest.row]);
  }
  return centres;
}

interface CentreCandidate {
  readonly row: number;
  /** Each row's squared distance to its nearest centre, once this row is one. */
  readonly costs: Float64Array;
  readonly total: number;
}

/** The row at which the running total of the costs passes `mark`. It never has the cost 0. */
function rowAt(costs: Float64Array, mark: number): number {
  let total = 0;
  for (let row = 0; row < costs.length; row++) {
    total += costs[row];
    if (total > mark) return row;
  }
  return costs.findLastIndex((cost) => cost > 0);
}
