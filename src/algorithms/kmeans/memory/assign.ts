import { distanceOf, type Geometry, gapBetween, nearestCentre, widthOf } from '../geometry.js';
import { BATCH_ROWS, CLUSTERS_AT, DOUBLE_BYTES, MARGINS_AT, NEXT_ROW_AT, OPEN_AT, TOTAL_BYTES } from '../records.js';
import { coarseSearch } from './coarse.js';
import { kernelFor } from './kernel.js';
import { pairsOf } from './layout.js';
import { rowLocator } from './rows.js';
import { clustersOf, doublesAt, integersAt, rowCountOf, type Shard, sizesOf } from './shards.js';
import { singleSearch } from './single.js';

export interface AssignRequest {
  readonly shard: Shard;
  readonly centres: Float64Array;
  /** For each cluster, the most that the centres' moves can have taken from a row's margin. Absent in the first round. */
  readonly losses?: Float64Array;
}

/** Gives each row of the shard to its nearest centre. A row goes through ever more precise searches until one is sure. */
export function assign({ shard, centres, losses }: AssignRequest): void {
  if (losses) doublesAt(shard, shard.at.losses + DOUBLE_BYTES, losses.length).set(losses);
  else emptyClusters(shard);
  const kernel = kernelFor(shard);
  const coarse = coarseSearch(shard, kernel, centres);
  const single = singleSearch(shard, kernel, centres);
  const exact = exactSearch(shard, centres);
  const nextRow = integersAt(shard, NEXT_ROW_AT, 1).fill(0);
  // Far outliers stretch the coarse grid until it tells few rows apart. It is given up once most are left in doubt.
  let credit = BATCH_ROWS;
  while (nextRow[0] < rowCountOf(shard)) {
    let count = kernel.collectOpenRows(shard.at.losses);
    if (coarse && credit > 0) {
      coarse(count);
      const doubts = kernel.settleRows(count, false);
      credit += count - 2 * doubts;
      count = doubts;
    }
    single(count);
    count = kernel.settleRows(count, false);
    exact(count);
    kernel.settleRows(count, true);
  }
}

function emptyClusters(shard: Shard): void {
  const { at, k, geometry } = shard;
  clustersOf(shard).fill(-1);
  sizesOf(shard).fill(0);
  doublesAt(shard, at.margins, rowCountOf(shard)).fill(0);
  if (at.sums) doublesAt(shard, at.sums, (k * pairsOf(geometry) * TOTAL_BYTES) / DOUBLE_BYTES).fill(0);
}

/** It gives no margin, so that the row is searched for again in the next round. */
function exactSearch(shard: Shard, centres: Float64Array): (count: number) => void {
  const [open, clusters] = [OPEN_AT, CLUSTERS_AT].map((address) => integersAt(shard, address, BATCH_ROWS));
  const margins = doublesAt(shard, MARGINS_AT, BATCH_ROWS);
  const locate = rowLocator(shard);
  return (count) => {
    for (let i = 0; i < count; i++) {
      clusters[i] = nearestCentre(shard.geometry, locate(open[i]), centres).cluster;
      margins[i] = 0;
    }
  };
}

/** By the triangle inequality, a row's margin shrinks by at most the move of its own centre and the longest other move. */
export function marginLosses(geometry: Geometry, from: Float64Array, to: Float64Array): Float64Array {
  const moves = Float64Array.from({ length: to.length / widthOf(geometry) }, (_, cluster) =>
    distanceOf(geometry, gapBetween(geometry, from, cluster, to, cluster)),
  );
  const [longest, secondLongest = 0] = moves.toSorted().reverse();
  return moves.map((move) => move + (move === longest ? secondLongest : longest));
}
