// How the kernels and their callers lay out what they share. Both TypeScript and AssemblyScript compile this file.

// A bin is a run of figures that add up over rows: the row count, and then
// for classification the weight of each class, or for regression the weight and the weighted sums of the residuals
// and of their squares.
export const ROWS = 0;
export const FIRST_CLASS = 1;
export const WEIGHT = 1;
export const RESIDUAL = 2;
export const SQUARES = 3;
export const REGRESSION_WIDTH = 4;

// The measures of impurity.
export const ENTROPY = 0;
export const GINI = 1;
export const VARIANCE = 2;

/** So many whole numbers have a place in the table of x ln x. */
export const TABULATED_LOGS = 65536;

// Where a candidate sends the rows that lack its input.
export const NONE_MISSING = 0;
export const MISSING_LEFT = 1;
export const MISSING_RIGHT = 2;

// A list of open bins is doubles: their number, and then for each its index, its bound, and its two outer totals as bins.
export const OPEN_BIN = 0;
export const OPEN_BOUND = 1;
export const OPEN_TOTALS = 2;

// A picked row is three doubles. Its outcome is its target or its class's rank.
export const PICKED_VALUE = 0;
export const PICKED_OUTCOME = 1;
export const PICKED_WEIGHT = 2;
export const PICKED_WIDTH = 3;

/** Up to this many rows are sorted; more are binned. */
export const MOST_SORTED = 24;
