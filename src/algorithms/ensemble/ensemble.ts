import { clamp, WIDEST_EXPONENT } from '../../base/floats.js';

/** A tree as columns with an entry for each node. The root is node 0, and a node's children come after it. */
export interface EnsembleTree {
  /** The first of the scores that its leaves add to. Boosting has a tree for each class when there are more than two. */
  readonly output: number;
  /** The left child, whose sibling is the next node. A leaf has 0. */
  readonly left: Int32Array;
  readonly input: Int32Array;
  /** Values up to this go left. It is NaN at a split by a set. */
  readonly threshold: Float64Array;
  readonly missingLeft: Uint8Array;
  /** By node, the values that go left, as ascending indexes into the input's values. All others go right. */
  readonly sets: ReadonlyMap<number, readonly number[]>;
  /** How many of the rows that the tree was grown from reach the node. */
  readonly size: Float64Array;
  /** What each node would add to the scores as a leaf: `Ensemble.leafWidth` numbers for each. */
  readonly values: Float64Array;
}

/**
 * How scores become a prediction: as they are, as a logarithm, as the log odds of the second class, and so on.
 * Only imported models have those after `softmax`. With `logits`, each class has its own log odds against the rest.
 */
export const LINKS = ['identity', 'log', 'logit', 'softmax', 'logits', 'hinge', 'softplus', 'sqrt'] as const;
export type LinkFunction = (typeof LINKS)[number];

/** A row's scores are the base plus the sum, or the mean, of the leaves that it reaches. */
export interface Ensemble {
  readonly trees: readonly EnsembleTree[];
  /** One number for each score. */
  readonly base: readonly number[];
  readonly averages: boolean;
  readonly link: LinkFunction;
  /** 1, but for a forest with more than two classes, whose leaves hold a share for each. */
  readonly leafWidth: number;
}

export const hasScoreForEachClass = (link: LinkFunction): boolean => link === 'softmax' || link === 'logits';

export const MOST_NODES = 10_000_000;
/** A forest with many classes has a value for each in every node. */
export const MOST_VALUES = 100_000_000;
/** Of an imported tree. Printing and PMML descend by recursion. */
export const MOST_IMPORTED_LEVELS = 512;

export function countNodes(trees: readonly EnsembleTree[]): number {
  return trees.reduce((nodes, { left }) => nodes + left.length, 0);
}

/** In levels, leaves included. */
export function depthOf({ left }: EnsembleTree): number {
  const levels = new Int32Array(left.length).fill(1);
  let deepest = 1;
  for (let node = 0; node < left.length; node++) {
    if (left[node] === 0) continue;
    levels[left[node]] = levels[left[node] + 1] = levels[node] + 1;
    deepest = Math.max(deepest, levels[node] + 1);
  }
  return deepest;
}

/** The inputs that some split reads, in ascending order. */
export function inputsSplitOn(trees: readonly EnsembleTree[]): number[] {
  const used: boolean[] = [];
  for (const { left, input } of trees)
    for (let node = 0; node < left.length; node++) if (left[node] > 0) used[input[node]] = true;
  return used.flatMap((_, input) => input);
}

/** The leaf that a row reaches. `valueOfInput` gives a number, or for a nominal input a value's index. NaN is missing. */
export function leafOf(tree: EnsembleTree, valueOfInput: (input: number) => number): number {
  const { left, input, threshold, missingLeft, sets } = tree;
  let node = 0;
  while (left[node] > 0) {
    const value = valueOfInput(input[node]);
    const passes = Number.isNaN(threshold[node]) ? sets.get(node)?.includes(value) : value <= threshold[node];
    node = left[node] + ((Number.isNaN(value) ? missingLeft[node] : passes) ? 0 : 1);
  }
  return node;
}

/** Turns the sums of the leaves of some rows into their scores, in place. */
export function finishScores({ base, averages, trees }: Ensemble, sums: Float64Array): Float64Array {
  for (let at = 0; at < sums.length; at++)
    sums[at] = base[at % base.length] + (averages ? sums[at] / trees.length : sums[at]);
  return sums;
}

export function scoresOf(ensemble: Ensemble, valueOfInput: (input: number) => number): Float64Array {
  const { trees, base, leafWidth } = ensemble;
  const sums = new Float64Array(base.length);
  for (const tree of trees) {
    const leaf = leafOf(tree, valueOfInput);
    for (let at = 0; at < leafWidth; at++) sums[tree.output + at] += tree.values[leaf * leafWidth + at];
  }
  return finishScores(ensemble, sums);
}

const expOf = (x: number): number => Math.exp(clamp(x, -WIDEST_EXPONENT, WIDEST_EXPONENT));

const logistic = (score: number): number => 1 / (1 + expOf(-score));

/** The links that take each score by itself. */
const INVERSE_LINKS: Partial<Record<LinkFunction, (score: number) => number>> = {
  log: expOf,
  logit: logistic,
  logits: logistic,
  hinge: (score) => Number(score > 0),
  softplus: (score) => Math.max(score, 0) + Math.log(1 + expOf(-Math.abs(score))),
  sqrt: (score) => score * Math.abs(score),
};

/** What the scores of some rows predict: a number for each row, or the probability of each of its classes. */
export function predictionsOf({ link, base }: Ensemble, scores: Float64Array, classCount = 0): Float64Array {
  const inverse = INVERSE_LINKS[link];
  if (link === 'softmax') {
    for (let first = 0; first < scores.length; first += base.length)
      softmax(scores.subarray(first, first + base.length));
  }
  if (classCount !== 2 || base.length > 1) return inverse ? scores.map(inverse) : scores;
  const both = new Float64Array(2 * scores.length);
  for (let row = 0; row < scores.length; row++) {
    const second = inverse ? inverse(scores[row]) : scores[row];
    both[2 * row] = 1 - second;
    both[2 * row + 1] = second;
  }
  return both;
}

function softmax(scores: Float64Array): void {
  const highest = scores.reduce((a, b) => Math.max(a, b));
  let sum = 0;
  for (let at = 0; at < scores.length; at++) {
    scores[at] = expOf(scores[at] - highest);
    sum += scores[at];
  }
  for (let at = 0; at < scores.length; at++) scores[at] /= sum;
}
