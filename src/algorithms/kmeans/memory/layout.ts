import { AddressSpace } from '../../../base/kernels.js';
import { type Geometry, widthOf } from '../geometry.js';
import {
  BATCH_ROWS,
  CELL_BYTES,
  DOUBLE_BYTES,
  LANES,
  MOST_VECTORS,
  PENALTIES_AT,
  SPREAD_BYTES,
  TOTAL_BYTES,
  VECTOR_BYTES,
} from '../records.js';

export const LARGEST_GROUP = LANES * MOST_VECTORS;

/** A vector of doubles, and a coarse cell, hold two axes. */
export const pairsOf = ({ continuous }: Geometry): number => Math.ceil(continuous / 2);

export type ShardLayout = ReturnType<typeof layOutShard>;

/** The addresses in a shard's memory, for up to `k` clusters. A part that is never written costs nothing. */
export function layOutShard(geometry: Geometry, rowCount: number, k: number, whitened: boolean) {
  const { continuous, penalties } = geometry;
  const [width, pairs] = [widthOf(geometry), pairsOf(geometry)];
  const lanes = Math.ceil(k / LARGEST_GROUP) * LARGEST_GROUP;
  const space = new AddressSpace();
  space.reserve(PENALTIES_AT + penalties.length * CELL_BYTES);
  const values = space.reserve(rowCount * continuous * DOUBLE_BYTES);
  return {
    /** The continuous values of each row in turn, as they were read. A row that moves is thus a few cache lines. */
    values,
    /** The same, unless rows are whitened. A coordinate is `(point - origin) * factor`. */
    points: whitened ? space.reserve(rowCount * continuous * DOUBLE_BYTES) : values,
    origins: space.reserve(pairs * VECTOR_BYTES),
    factors: space.reserve(pairs * VECTOR_BYTES),
    codes: space.reserve(rowCount * penalties.length * CELL_BYTES),
    penalties: space.reserve(penalties.length * DOUBLE_BYTES),
    clusters: space.reserve(rowCount * CELL_BYTES),
    /**
     * For each row, a lower bound on how much nearer its own centre is than any other: Hamerly's two bounds as one.
     * While it is above 0 the row cannot have moved, and no distance is computed.
     */
    margins: space.reserve(rowCount * DOUBLE_BYTES),
    /** What a round takes from the margins: first for rows in no cluster, and then for each cluster. */
    losses: space.reserve((k + 1) * DOUBLE_BYTES),
    sizes: space.reserve(k * CELL_BYTES),
    /** For each cluster, the totals of `value - valueOrigin`. A round only corrects them for the rows that move. */
    sums: geometry.squared ? space.reserve(k * pairs * TOTAL_BYTES) : 0,
    valueOrigins: space.reserve(pairs * VECTOR_BYTES),

    coarseRows: space.reserve(rowCount * (pairs + 1) * CELL_BYTES),
    middles: space.reserve(pairs * VECTOR_BYTES),
    /** Groups of centres. A group has a line of cells for where the sums start, the coordinates, and a line of indexes. */
    coarseCentres: space.reserve(lanes * (pairs + 2) * CELL_BYTES),
    singleCentres: space.reserve(lanes * (width + 2) * CELL_BYTES),
    singleBatch: space.reserve(BATCH_ROWS * width * CELL_BYTES),

    centres: space.reserve(k * width * DOUBLE_BYTES),
    gaps: space.reserve(rowCount * DOUBLE_BYTES),
    withinss: space.reserve(k * TOTAL_BYTES),
    spreads: space.reserve(k * pairs * SPREAD_BYTES),
    end: space.bytes,
  };
}
