// The layout of a block of rows, shared with the kernel.

export const BLOCK_ROWS = 512;
/** A cache line more than the rows need, so that columns do not compete for one set of the cache. */
export const COLUMN_BYTES = 8 * BLOCK_ROWS + 64;
/** The kernel multiplies this many columns by as many others at once. */
export const TILE = 3;
