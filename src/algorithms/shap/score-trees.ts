// A score as a plain sum of trees, which is how contributions and LightGBM see any model that is made of trees.

/** Columns with an entry for each node. The root is node 0, and a node's children come after it. */
export interface ScoreTree {
  /** The left child, whose sibling is the next node. A leaf has 0. */
  readonly left: Int32Array;
  readonly input: Int32Array;
  /** Values up to this go left, unless the node has a set. */
  readonly threshold: Float64Array;
  readonly missingLeft: Uint8Array;
  /** By node, the indexes of the input's values that go left. */
  readonly sets: ReadonlyMap<number, readonly number[]>;
  /** The number or weight of the training rows that reach the node. */
  readonly size: Float64Array;
  /** What a leaf adds to the score. */
  valueOfLeaf(node: number): number;
}

export interface TreeSum {
  readonly constant: number;
  readonly trees: readonly ScoreTree[];
}

/** A single leaf that adds nothing. */
export const EMPTY_TREE: ScoreTree = {
  left: new Int32Array(1),
  input: new Int32Array(1),
  threshold: new Float64Array(1),
  missingLeft: new Uint8Array(1),
  sets: new Map(),
  size: Float64Array.of(1),
  valueOfLeaf: () => 0,
};

/** Of a split's training rows. One that no row reached favours neither side. */
export function leftShare({ left, size }: ScoreTree, node: number): number {
  const both = size[left[node]] + size[left[node] + 1];
  return both > 0 ? size[left[node]] / both : 0.5;
}

/** For each node, the mean of the leaves below it over the training rows. */
export function nodeMeans(tree: ScoreTree): Float64Array {
  const { left } = tree;
  const means = new Float64Array(left.length);
  for (let node = left.length - 1; node >= 0; node--) {
    const child = left[node];
    if (child === 0) means[node] = tree.valueOfLeaf(node);
    else means[node] = means[child + 1] + leftShare(tree, node) * (means[child] - means[child + 1]);
  }
  return means;
}
