// How the kernels and their callers lay out what they share. Both TypeScript and AssemblyScript compile this file.
// A record is a run of doubles, and its constants are positions in that run.

/** A value's code is the number of its bin. The last code stands for a missing value. */
export const CODES = 256;
export const MISSING = 255;

/** Rows are gathered, and their losses computed, in blocks of this many. */
export const BLOCK_ROWS = 2048;
/** A histogram counts this many inputs in one pass over a block. */
export const INPUTS_PER_PASS = 4;
/** A histogram's cell is two 64-bit integers: the hessian above the count, and the gradient. */
export const CELL_BYTES = 16;

/** A row's key, and each draw from it, is a whole number below this. */
export const KEY_RANGE = 67108864;
/** The most times that a bootstrap draws one row. */
export const MOST_DRAWS = 15;

// An input.
export const INPUT_BINS = 0;
export const INPUT_IS_NOMINAL = 1;
/** 1 or -1 if the prediction may only rise or fall with it. */
export const INPUT_DIRECTION = 2;
export const INPUT_WEIGHT = 3;
export const INPUT_SLOTS = 4;

// The totals of one bin that has rows. There is one sum of gradients for each output.
export const BIN_CODE = 0;
export const BIN_COUNT = 1;
export const BIN_HESSIAN = 2;
export const BIN_GRADIENTS = 3;

// A node: what a search is told, and the best split that it has found.
export const NODE_COUNT = 0;
export const NODE_HESSIAN = 1;
/** The gain that a split chosen without looking at the target would have, on average. */
export const NODE_NOISE = 2;
export const NODE_LOWER = 3;
export const NODE_UPPER = 4;
export const NODE_SEED = 5;
export const SPLIT_GAIN = 6;
export const SPLIT_INPUT = 7;
export const SPLIT_BIN = 8;
export const SPLIT_MISSING_LEFT = 9;
export const LEFT_COUNT = 10;
export const LEFT_HESSIAN = 11;
/** For a nominal input: a bit for each code that goes left. */
export const LEFT_CODES = 12;
/** The node's sum for each output, followed by the left child's. */
export const NODE_GRADIENTS = 16;

// Totals that kernels add to. A sum of fractions is kept as two sums of whole numbers, a high and a low one.
export const TRAINING_LOSS = 0;
export const HELD_OUT_LOSS = 2;
export const SCATTER = 4;
export const TOTAL_SLOTS = 6;

/** Scores are clamped to this before `exp`. */
export const WIDEST_SCORE = 32;
/** Targets lie within -1 and 1, and a residual is clamped to this. */
export const WIDEST_RESIDUAL = 4;
/** No row's loss reaches this. */
export const LOSS_CEILING = 128;

/** Residuals are counted in buckets of one width on a logarithmic scale: so many for each doubling, and doublings. */
export const BUCKETS_PER_OCTAVE = 8;
export const OCTAVES = 32;
/** The negative ones, the one for zero, and the positive ones. */
export const RESIDUAL_BUCKETS = 2 * BUCKETS_PER_OCTAVE * OCTAVES + 1;
