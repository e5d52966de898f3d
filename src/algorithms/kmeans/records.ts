// How the kernel and its caller lay out what they share. Both TypeScript and AssemblyScript compile this file.

/** Every cell is a float32, or an int32 for an index or a code. */
export const CELL_BYTES = 4;
export const LANES = 4;
export const VECTOR_BYTES = LANES * CELL_BYTES;
/** A group of centres fills at most this many vectors. Their sums are independent of each other, and stay in registers. */
export const MOST_VECTORS = 4;
export const BATCH_ROWS = 512;

// Addresses. For each row of a batch there is its index, and then what the search finds.
export const OPEN_AT = 0;
export const CLUSTERS_AT = OPEN_AT + BATCH_ROWS * CELL_BYTES;
export const NEAREST_AT = CLUSTERS_AT + BATCH_ROWS * CELL_BYTES;
export const SECOND_AT = NEAREST_AT + BATCH_ROWS * CELL_BYTES;
/** What a mismatch costs, for each nominal input. */
export const PENALTIES_AT = SECOND_AT + BATCH_ROWS * CELL_BYTES;
