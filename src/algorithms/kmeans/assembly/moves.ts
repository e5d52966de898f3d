// Which rows a round must search for, and what follows from those that change their cluster.
import {
  BATCH_ROWS,
  CELL_BYTES,
  CLUSTERS_AT,
  DOUBLE_BYTES,
  LEFT_AT,
  MARGINS_AT,
  MOVERS_AT,
  NEXT_ROW_AT,
  OPEN_AT,
  TOTAL_BYTES,
  VECTOR_BYTES,
} from '../records';
import { clusters, margins, pairs, rowCount, sizes, sums, valueBytes, valueOrigins, values } from './settings';
import { addExactly } from './vectors';

const CACHE_LINE_BYTES = 64;

/** Makes a batch of the next rows whose margin is used up, and gives their number. A row with no cluster has -1. */
export function collectOpenRows(losses: usize): usize {
  const clustersAt = clusters;
  const marginsAt = margins;
  const end = rowCount;
  let count: usize = 0;
  let row = load<usize>(NEXT_ROW_AT);
  for (; row < end && count < usize(BATCH_ROWS); row++) {
    const cluster = load<usize>(clustersAt + row * CELL_BYTES);
    const at = marginsAt + row * DOUBLE_BYTES;
    const margin = load<f64>(at) - load<f64>(losses + (cluster + 1) * DOUBLE_BYTES);
    store<f64>(at, margin);
    // Without a branch, which would be mispredicted for half of the rows.
    store<usize>(count * CELL_BYTES, row, OPEN_AT);
    count += 1 - usize(margin > 0);
  }
  store<usize>(NEXT_ROW_AT, row);
  return count;
}

/** Records what a search found. Unless that is `final`, the rows in doubt stay in the batch, and this gives their number. */
export function settleRows(count: usize, final: bool): usize {
  const clustersAt = clusters;
  const marginsAt = margins;
  let doubts: usize = 0;
  let moved: usize = 0;
  for (let item: usize = 0; item < count * CELL_BYTES; item += CELL_BYTES) {
    const row = load<usize>(item, OPEN_AT);
    const margin = load<f64>(2 * item, MARGINS_AT);
    if (margin > 0 || final) {
      const cluster = load<i32>(item, CLUSTERS_AT);
      const before = load<i32>(clustersAt + row * CELL_BYTES);
      store<f64>(marginsAt + row * DOUBLE_BYTES, margin);
      store<i32>(clustersAt + row * CELL_BYTES, cluster);
      store<usize>(moved, row, MOVERS_AT);
      store<i32>(moved, before, LEFT_AT);
      moved += usize(cluster !== before) * CELL_BYTES;
    } else store<usize>(doubts++ * CELL_BYTES, row, OPEN_AT);
  }
  if (sums) prefetchMovers(moved);
  for (let mover: usize = 0; mover < moved; mover += CELL_BYTES) {
    const row = load<usize>(mover, MOVERS_AT);
    const before = load<i32>(mover, LEFT_AT);
    if (before >= 0) inline.always(addRow(row, before, -1));
    inline.always(addRow(row, load<i32>(clustersAt + row * CELL_BYTES), 1));
  }
  return doubts;
}

/** Nearly every row misses the cache. In a loop of their own, the processor waits for many of them at once. */
function prefetchMovers(moved: usize): void {
  let seen = 0;
  for (let mover: usize = 0; mover < moved; mover += CELL_BYTES) {
    const start = values + load<usize>(mover, MOVERS_AT) * valueBytes;
    for (let at = start; at < start + valueBytes; at += CACHE_LINE_BYTES) seen ^= load<i32>(at);
    seen ^= load<i32>(start + valueBytes - CELL_BYTES);
  }
  // Stored where nothing reads it, so that the compiler keeps the loads.
  store<i32>(NEXT_ROW_AT + CELL_BYTES, seen);
}

function addRow(row: usize, cluster: usize, sign: i32): void {
  const size = sizes + cluster * CELL_BYTES;
  store<i32>(size, load<i32>(size) + sign);
  if (!sums) return;
  const bytes = valueBytes;
  const originsAt = valueOrigins;
  const start = values + row * bytes;
  const totals = sums + cluster * pairs * TOTAL_BYTES;
  for (let offset: usize = 0; offset < bytes; offset += VECTOR_BYTES) {
    const value = f64x2.sub(v128.load(start + offset), v128.load(originsAt + offset));
    inline.always(addExactly(totals + 2 * offset, sign < 0 ? f64x2.neg(value) : value));
  }
}
