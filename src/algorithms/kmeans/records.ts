// How the kernels and their callers lay out what they share. Both TypeScript and AssemblyScript compile this file.

/** A cell is a float32, an int32 for an index or a code, or two coarse coordinates of 16 bits. */
export const CELL_BYTES = 4;
export const DOUBLE_BYTES = 8;
export const LANES = 4;
export const VECTOR_BYTES = LANES * CELL_BYTES;
/** A group of centres fills at most this many vectors. Their sums are independent of each other, and stay in registers. */
export const MOST_VECTORS = 4;
export const BATCH_ROWS = 512;
const BATCH_BYTES = BATCH_ROWS * CELL_BYTES;

// Addresses. For each row of a batch there is its index, and then what a search finds.
export const OPEN_AT = 0;
export const CLUSTERS_AT = OPEN_AT + BATCH_BYTES;
export const NEAREST_AT = CLUSTERS_AT + BATCH_BYTES;
export const SECOND_AT = NEAREST_AT + BATCH_BYTES;
export const NORMS_AT = SECOND_AT + BATCH_BYTES;
/** As doubles: at least how much nearer the centre is than any other. Where that is not above 0, it is in doubt. */
export const MARGINS_AT = NORMS_AT + BATCH_BYTES;
/** The rows of a batch that change their cluster, and the clusters that they leave. */
export const MOVERS_AT = MARGINS_AT + 2 * BATCH_BYTES;
export const LEFT_AT = MOVERS_AT + BATCH_BYTES;
/** The first row that no batch has looked at. */
export const NEXT_ROW_AT = LEFT_AT + BATCH_BYTES;
/** What a mismatch costs in single precision, for each nominal input. */
export const PENALTIES_AT = NEXT_ROW_AT + VECTOR_BYTES;

// A vector holds the doubles of two axes. A total takes two vectors: the sums, and then their rounding errors.
export const TOTAL_BYTES = 2 * VECTOR_BYTES;

// What describes a cluster on two axes.
export const SPREAD_NEAR = 0;
export const SPREAD_MIN = SPREAD_NEAR + VECTOR_BYTES;
export const SPREAD_MAX = SPREAD_MIN + VECTOR_BYTES;
export const SPREAD_OFFSETS = SPREAD_MAX + VECTOR_BYTES;
export const SPREAD_SQUARES = SPREAD_OFFSETS + TOTAL_BYTES;
export const SPREAD_BYTES = SPREAD_SQUARES + TOTAL_BYTES;
