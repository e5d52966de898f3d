// The figures of each cluster. Threads add them up in their shards, and the functions that end in Of merge the shards.
import { inStretches } from '../../../base/collections.js';
import {
  DOUBLE_BYTES,
  SPREAD_BYTES,
  SPREAD_MAX,
  SPREAD_MIN,
  SPREAD_NEAR,
  SPREAD_OFFSETS,
  SPREAD_SQUARES,
  TOTAL_BYTES,
  VECTOR_BYTES,
} from '../records.js';
import { kernelFor } from './kernel.js';
import { pairsOf } from './layout.js';
import { doublesAt, rowCountOf, type Shard } from './shards.js';

export interface MeasureRequest {
  readonly shard: Shard;
  readonly centres: Float64Array;
  /** If given, it receives each row's gap to its centre. */
  readonly gaps?: Float64Array;
}

export function measure({ shard, centres, gaps }: MeasureRequest): void {
  const { at, geometry } = shard;
  const kernel = kernelFor(shard);
  doublesAt(shard, at.centres, centres.length).set(centres);
  tableAt(shard, at.withinss, shard.k * TOTAL_BYTES).fill(0);
  inStretches(0, rowCountOf(shard), (from, to) =>
    kernel.measureRows(from, to, at.centres, at.penalties, geometry.squared, at.withinss, gaps ? at.gaps : 0),
  );
  gaps?.set(doublesAt(shard, at.gaps, rowCountOf(shard)), shard.start);
}

/** For each cluster, the sum of its rows' squared distances. */
export function withinssOf(shards: readonly Shard[], k: number): number[] {
  const tables = shards.map((shard) => tableAt(shard, shard.at.withinss, k * TOTAL_BYTES));
  return Array.from({ length: k }, (_, cluster) => totalOf(tables, (cluster * TOTAL_BYTES) / DOUBLE_BYTES));
}

/** For each cluster, the sum of `value - origin` on one continuous axis. */
export function sumsOf(shards: readonly Shard[], axis: number, k: number): number[] {
  const pairs = pairsOf(shards[0].geometry);
  const tables = shards.map((shard) => tableAt(shard, shard.at.sums, k * pairs * TOTAL_BYTES));
  return Array.from({ length: k }, (_, cluster) => totalOf(tables, placeOf(cluster, axis, pairs, TOTAL_BYTES)));
}

const [NEAR, MIN, MAX, OFFSETS, SQUARES] = [SPREAD_NEAR, SPREAD_MIN, SPREAD_MAX, SPREAD_OFFSETS, SPREAD_SQUARES].map(
  (offset) => offset / DOUBLE_BYTES,
);

/** `near` has values close to each cluster's means. Measuring from there needs one pass and loses no precision. */
export function spread({ shard, near }: { shard: Shard; near: readonly (readonly number[])[] }): void {
  const pairs = pairsOf(shard.geometry);
  const table = tableAt(shard, shard.at.spreads, near.length * pairs * SPREAD_BYTES).fill(0);
  for (const [cluster, values] of near.entries()) {
    for (const [axis, value] of values.entries()) {
      const at = placeOf(cluster, axis, pairs, SPREAD_BYTES);
      table[at + NEAR] = value;
      table[at + MIN] = Number.POSITIVE_INFINITY;
      table[at + MAX] = Number.NEGATIVE_INFINITY;
    }
  }
  const kernel = kernelFor(shard);
  inStretches(0, rowCountOf(shard), (from, to) => kernel.spreadRows(from, to, shard.at.spreads));
}

export interface ClusterMoments {
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  /** The sum of squared deviations from the mean. */
  readonly squares: number;
}

export function momentsOf(shards: readonly Shard[], axis: number, sizes: readonly number[]): ClusterMoments[] {
  const pairs = pairsOf(shards[0].geometry);
  const tables = shards.map((shard) => tableAt(shard, shard.at.spreads, sizes.length * pairs * SPREAD_BYTES));
  return sizes.map((size, cluster) => {
    const at = placeOf(cluster, axis, pairs, SPREAD_BYTES);
    const offsets = totalOf(tables, at + OFFSETS);
    return {
      min: Math.min(...tables.map((table) => table[at + MIN])),
      max: Math.max(...tables.map((table) => table[at + MAX])),
      mean: tables[0][at + NEAR] + offsets / size,
      squares: Math.max(0, totalOf(tables, at + SQUARES) - offsets * (offsets / size)),
    };
  });
}

function tableAt(shard: Shard, address: number, bytes: number): Float64Array {
  return doublesAt(shard, address, bytes / DOUBLE_BYTES);
}

/** Where an axis starts, in a table that has a record for each cluster and pair of axes. */
function placeOf(cluster: number, axis: number, pairs: number, recordBytes: number): number {
  return ((cluster * pairs + (axis >> 1)) * recordBytes) / DOUBLE_BYTES + (axis & 1);
}

/** Goes on with the kernels' two-sum, so that where the shards end makes no difference. */
function totalOf(tables: readonly Float64Array[], at: number): number {
  let [total, error] = [0, 0];
  for (const table of tables) {
    const before = total;
    total += table[at];
    const added = total - before;
    error += before - (total - added) + (table[at] - added) + table[at + VECTOR_BYTES / DOUBLE_BYTES];
  }
  return total + error;
}
