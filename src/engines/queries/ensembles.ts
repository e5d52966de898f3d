// Scoring many trees. A CASE for each takes seconds to plan for a hundred trees, so the trees are given as arrays,
// and the SQL that walks them stays short.
import type { WalkOperand } from '../dialect.js';

/**
 * The nodes of all trees, level by level, so that the roots come first. SQL numbers them from 1.
 * A fork goes to its right child if its entry of the row is above its bound, or is a place that its set lacks.
 */
export interface TreeArrays {
  /** The left child, whose sibling is the next node. A leaf has 0. */
  readonly left: readonly number[];
  /** A fork's entry of the row, from 1. It is negated at a fork that tests a set. */
  readonly entry: readonly number[];
  /** A fork's bound, or where its set starts in `sets`. A leaf's value, or where its values start in `values`. */
  readonly number: readonly number[];
  /** Words of `SET_BITS` bits, with a bit for each place. */
  readonly sets: readonly number[];
  /** For each entry of the row, how many words a set of its places has. */
  readonly setWords: readonly number[];
  /** What leaves add to each sum, if every leaf adds to all of them. Otherwise it is empty. */
  readonly values: readonly number[];
  /** For each sum, the first and the last root of the trees that add to it. */
  readonly sums: readonly (readonly [first: number, last: number])[];
  /** The last node of each level. */
  readonly levelEnds: readonly number[];
}

/** As many as a positive INTEGER has. */
export const SET_BITS = 31;

/** Arrays are indexed from 1 and hold no NULL. Each argument is evaluated once unless it is said to be a name. */
export interface EnsembleSql {
  /** The most nodes that the engine takes, and plans in good time. */
  readonly mostNodes: number;
  /** The longest expression that a user's own statement can hold. Arrays are much quicker to plan than terms. */
  readonly mostExpressionBytes: number;
  array(items: readonly string[]): string;
  /** What `body` makes of an array, given a name for it. `body` can use no other name, and no column. */
  withArray(array: string, body: (name: string) => string): string;
  highest(name: string): string;
  /** The place of the first of the highest numbers. */
  placeOfHighest(name: string): string;
  /** To within the last digits of a double. */
  exp(sql: string): string;
  /** As a double, the operand's place among some values, or 0 if it is another one or missing. */
  placeAmong(operand: WalkOperand, values: readonly (number | string)[]): string;
  /** The array of the sums of the leaves that a row reaches. `row` is an array of doubles, the last of which is 0. */
  leafSums(trees: TreeArrays, row: string): string;
}
