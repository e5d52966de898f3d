import { nearestCentre, widthOf } from '../geometry.js';
import { BATCH_ROWS } from '../records.js';
import { Kernel, type KernelWorkspace } from './kernel.js';
import { forEachTile, placeRows, type RowRange, type SharedRows } from './rows.js';

/** A part of the rows, with what is kept of it from one round to the next. */
export interface Shard extends RowRange {
  readonly workspace: KernelWorkspace;
  /**
   * For each row, a lower bound on how much nearer its own centre is than any other: Hamerly's two bounds as one.
   * While it is above 0 the row cannot have moved, and no distance is computed.
   */
  readonly margins: Float64Array;
  /** What the rows add to each cluster. A round only corrects these for the rows that move. */
  readonly sizes: Float64Array;
  /** Where centres are means: for each continuous input and cluster, the sum of `value - origin` and its rounding error. */
  readonly sums: Float64Array;
}

export interface AssignRequest {
  readonly rows: SharedRows;
  readonly shard: Shard;
  readonly centres: Float64Array;
  /** For each cluster, the most that the centres' moves can have taken from a row's margin. Absent in the first round. */
  readonly losses?: Float64Array;
}

/** Gives each row of the shard to its nearest centre. */
export function assign(request: AssignRequest): void {
  const { rows, shard, centres } = request;
  const { start, end } = shard;
  const kernel = new Kernel(shard.workspace, centres);
  if (!request.losses) {
    rows.clusters.fill(-1, start, end);
    forEachTile(rows, shard, (placed, first, count) => kernel.storeRows(placed, first - start, count));
  }
  const round = new AssignmentPass(request, kernel);
  while (round.next < end - start) {
    const count = round.collectOpenRows();
    kernel.search(count);
    round.settle(count);
    if (round.moved >= BATCH_ROWS) round.correctSums();
  }
  round.correctSums();
}

/** One pass over a shard, a batch of rows at a time. Rows are counted from the shard's start. */
class AssignmentPass {
  next = 0;
  /** How many rows have moved since the sums were corrected. */
  moved = 0;
  private readonly clusters: Int32Array;
  private readonly losses: Float64Array;
  private readonly point: Float64Array;
  /** For each of those: its index among all rows, the clusters that it left and joined, and its value in one column. */
  private readonly movers = new Int32Array(2 * BATCH_ROWS);
  private readonly left = new Int32Array(2 * BATCH_ROWS);
  private readonly joined = new Int32Array(2 * BATCH_ROWS);
  private readonly fetched = new Float64Array(2 * BATCH_ROWS);

  constructor(
    private readonly request: AssignRequest,
    private readonly kernel: Kernel,
  ) {
    const { rows, shard } = request;
    this.clusters = rows.clusters.subarray(shard.start, shard.end);
    this.losses = request.losses ?? new Float64Array(1);
    this.point = new Float64Array(widthOf(rows.geometry));
  }

  /** Hands the kernel the next rows whose margin is used up, and gives their number. */
  collectOpenRows(): number {
    const { clusters, losses } = this;
    const { margins } = this.request.shard;
    const { open } = this.kernel;
    let count = 0;
    let row = this.next;
    for (; row < clusters.length && count < open.length; row++) {
      const margin = margins[row] - losses[Math.max(0, clusters[row])];
      margins[row] = margin;
      // Without a branch, which would be mispredicted for half of the rows.
      open[count] = row;
      count += 1 - Number(margin > 0);
    }
    this.next = row;
    return count;
  }

  /** Records what the kernel found. */
  settle(count: number): void {
    const { kernel, clusters } = this;
    const { start, margins, sizes } = this.request.shard;
    for (let i = 0; i < count; i++) {
      const row = kernel.open[i];
      const margin = kernel.margins[i];
      const cluster = margin > 0 ? kernel.clusters[i] : this.nearestInDoubles(start + row);
      const before = clusters[row];
      margins[row] = margin;
      if (cluster === before) continue;
      if (before >= 0) sizes[before]--;
      sizes[cluster]++;
      clusters[row] = cluster;
      this.movers[this.moved] = start + row;
      this.left[this.moved] = before;
      this.joined[this.moved++] = cluster;
    }
  }

  correctSums(): void {
    const { moved, movers, left, joined, fetched } = this;
    const { sums, sizes } = this.request.shard;
    for (let axis = 0, at = 0; at < sums.length; axis++, at += 2 * sizes.length) {
      const { values, origin } = this.request.rows.numbers[axis];
      // Nearly every value misses the cache. In a loop of their own, the processor waits for many of them at once.
      for (let i = 0; i < moved; i++) fetched[i] = values[movers[i]] - origin;
      for (let i = 0; i < moved; i++) {
        if (left[i] >= 0) addExactly(sums, at + 2 * left[i], -fetched[i]);
        addExactly(sums, at + 2 * joined[i], fetched[i]);
      }
    }
    this.moved = 0;
  }

  private nearestInDoubles(row: number): number {
    const { rows, centres } = this.request;
    placeRows(rows, row, 1, this.point);
    return nearestCentre(rows.geometry, this.point, centres).cluster;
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
