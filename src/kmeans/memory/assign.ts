import { TIE } from '../../base/ties.js';
import { nearestCentre } from '../geometry.js';
import { type Kernel, kernelFor, TILE_ROWS } from './kernel.js';
import type { Part, ScaledColumn, SharedRows } from './rows.js';

/** A lead counts only beyond this share of the distance, which is more than a tie or any rounding. */
const MARGIN = 10 * TIE;

/** What the rows of one part add to each cluster. Rounds only correct it for the rows that move. */
export interface Tally {
  readonly sizes: Float64Array;
  /** For each summed column and each cluster: the sum of `value - origin`, and then its rounding error. */
  readonly sums: Float64Array;
}

export interface AssignJob {
  readonly part: Part;
  readonly rows: SharedRows;
  /**
   * For each row, a lower bound on how much nearer its own centre is than any other: Hamerly's two bounds as one.
   * While it is above 0 the row cannot have moved, and no distance is computed.
   */
  readonly leads: Float64Array;
  readonly centres: Float64Array;
  /** For each cluster, the most that the centres' latest moves can have taken from a row's lead. */
  readonly losses: Float64Array;
  /** The columns whose means are needed. */
  readonly summed: readonly ScaledColumn<Float64Array>[];
  readonly tally: Tally;
}

/** Gives each row of the part to its nearest centre. A row that had none has the cluster -1. */
export function assign(job: AssignJob): void {
  const { part, rows, summed, tally } = job;
  const kernel = kernelFor(rows.geometry, tally.sizes.length);
  kernel.centres.set(job.centres);
  const [open, left] = [new Int32Array(TILE_ROWS), new Int32Array(TILE_ROWS)];
  for (let next = part.start; next < part.end; ) {
    const batch = collectOpenRows(job, next, open);
    next = batch.next;
    for (let axis = 0; axis < rows.axes.length; axis++) {
      gather(rows.axes[axis], open, batch.count, kernel.tile, axis * TILE_ROWS);
    }
    kernel.search(batch.count);
    const moved = settle(job, kernel, open, batch.count, left);
    for (let column = 0; column < summed.length; column++) {
      correctSums(summed[column], open, moved, left, rows.clusters, tally.sums, 2 * column * tally.sizes.length);
    }
  }
}

/** Fills `open` with the next rows whose lead is used up. */
function collectOpenRows(job: AssignJob, from: number, open: Int32Array): { count: number; next: number } {
  const { leads, losses } = job;
  const { clusters } = job.rows;
  const { end } = job.part;
  let count = 0;
  let row = from;
  for (; row < end && count < TILE_ROWS; row++) {
    const lead = leads[row] - losses[Math.max(0, clusters[row])];
    leads[row] = lead;
    // Without a branch, which would be mispredicted for half of the rows.
    open[count] = row;
    count += Number(!(lead > 0));
  }
  return { count, next: row };
}

function gather(column: ScaledColumn, open: Int32Array, count: number, tile: Float64Array, at: number): void {
  const { values, origin, factor } = column;
  for (let i = 0; i < count; i++) tile[at + i] = (values[open[i]] - origin) * factor;
}

/** Records what the kernel found. The rows that moved go to the front of `open`, with their old clusters in `left`. */
function settle(job: AssignJob, kernel: Kernel, open: Int32Array, count: number, left: Int32Array): number {
  const { leads } = job;
  const { clusters } = job.rows;
  const { sizes } = job.tally;
  const { nearest, second, clusters: found } = kernel;
  let moved = 0;
  for (let i = 0; i < count; i++) {
    const row = open[i];
    const lead = second[i] * (1 - MARGIN) - nearest[i];
    const cluster = lead > 0 ? found[i] | 0 : breakTie(job.rows, kernel, i);
    const before = clusters[row];
    leads[row] = lead;
    if (cluster === before) continue;
    if (before >= 0) sizes[before]--;
    sizes[cluster]++;
    clusters[row] = cluster;
    open[moved] = row;
    left[moved++] = before;
  }
  return moved;
}

function breakTie({ geometry, axes }: SharedRows, { tile, centres }: Kernel, i: number): number {
  const point = new Float64Array(axes.length);
  for (let axis = 0; axis < point.length; axis++) point[axis] = tile[axis * TILE_ROWS + i];
  return nearestCentre(geometry, point, centres).cluster;
}

function correctSums(
  { values, origin }: ScaledColumn<Float64Array>,
  rows: Int32Array,
  count: number,
  left: Int32Array,
  clusters: Int32Array,
  sums: Float64Array,
  at: number,
): void {
  for (let i = 0; i < count; i++) {
    const value = values[rows[i]] - origin;
    if (left[i] >= 0) addExactly(sums, at + 2 * left[i], -value);
    addExactly(sums, at + 2 * clusters[rows[i]], value);
  }
}

/** Knuth's two-sum. With the error kept, an outlier that passes through a cluster leaves no trace in its mean. */
export function addExactly(sums: Float64Array, at: number, value: number): void {
  const before = sums[at];
  const total = before + value;
  const added = total - before;
  sums[at] = total;
  sums[at + 1] += before - (total - added) + (value - added);
}
