// What the kernel and its caller both know of the memory between them. The kernel's compiler reads this file too.

/** Rows go through the trees so many at a time. */
export const BLOCK_ROWS = 64;
/** One pass through a tree covers so many points of its quadrature. They are followed by their weights. */
export const PASS_POINTS = 4;

/** A split's threshold or a leaf's value, as a double. */
export const NODE_NUMBER = 0;
/** The share of the node's training rows that went left, as a double. */
export const NODE_SHARE = 8;
/** The address of the left child, whose sibling follows it. A leaf has 0. */
export const NODE_LEFT = 16;
export const NODE_INPUT = 20;
export const NODE_MISSING_LEFT = 24;
/** At a split by a set, the address of its size and its members. */
export const NODE_SET = 28;
export const NODE_BYTES = 32;

export const TREE_ROOT = 0;
/** The address of the points of its first pass. */
export const TREE_POINTS = 4;
export const TREE_PASSES = 8;
export const TREE_BYTES = 12;

/** A thread's scratch memory for each level of a tree, and for each input. */
export const LEVEL_BYTES = 6656;
export const INPUT_BYTES = 1040;
