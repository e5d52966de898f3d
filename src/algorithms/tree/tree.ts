/** `x <= threshold` goes left. */
export interface ThresholdSplit {
  readonly kind: 'threshold';
  readonly threshold: number;
  /** How many significant digits tell it from the training values on either side. Absent when all are needed. */
  readonly digits?: number;
}

/** `x = value` goes left, and every other value right. */
export interface ValueSplit {
  readonly kind: 'value';
  /** An index into the input's labels. */
  readonly value: number;
}

/** Any of some values goes left, and every other value right. */
export interface SubsetSplit {
  readonly kind: 'subset';
  /** Indexes into the input's labels. */
  readonly values: readonly number[];
}

export type SplitTest = ThresholdSplit | ValueSplit | SubsetSplit;

export type Split = SplitTest & {
  /** An index into the tree's inputs. */
  readonly input: number;
  readonly missingLeft: boolean;
};

export interface TreeNode {
  /** The root is 1, and node j has the children 2j and 2j + 1. */
  readonly id: bigint;
  readonly weight: number;
  readonly impurity: number;
  /** The index of the heaviest class, or the mean of the target. */
  readonly prediction: number;
  /** Absent in a regression tree. */
  readonly classWeights?: readonly number[];
  branch?: TreeBranch;
}

export interface TreeBranch {
  readonly split: Split;
  readonly left: TreeNode;
  readonly right: TreeNode;
}

export function valuesSentLeft(split: ValueSplit | SubsetSplit): readonly number[] {
  return split.kind === 'value' ? [split.value] : split.values;
}

export function levelOf(id: bigint): number {
  return id.toString(2).length;
}

/** All nodes in id order, which is level by level. */
export function nodesOf(root: TreeNode): TreeNode[] {
  const nodes = [root];
  for (const { branch } of nodes) if (branch) nodes.push(branch.left, branch.right);
  return nodes;
}

export function leavesOf(root: TreeNode): TreeNode[] {
  return nodesOf(root).filter((node) => !node.branch);
}

/** The inputs that some node tests, in order. */
export function inputsUsed(root: TreeNode): number[] {
  const used = new Set<number>();
  for (const { branch } of nodesOf(root)) if (branch) used.add(branch.split.input);
  return [...used].sort((a, b) => a - b);
}

/** Each input's share of the impurity that the tree removes. */
export function importances(root: TreeNode, inputCount: number): number[] {
  const removed = new Array<number>(inputCount).fill(0);
  const cost = (node: TreeNode): number => (node.weight / root.weight) * node.impurity;
  let total = 0;
  for (const node of nodesOf(root)) {
    if (!node.branch) continue;
    const gain = Math.max(0, cost(node) - cost(node.branch.left) - cost(node.branch.right));
    removed[node.branch.split.input] += gain;
    total += gain;
  }
  return removed.map((gain) => (total > 0 ? gain / total : 0));
}

/** Combines a figure of the leaves into one for every node. */
export function rollUp<Figure>(
  root: TreeNode,
  ofLeaf: (leaf: TreeNode) => Figure,
  merge: (left: Figure, right: Figure, node: TreeNode) => Figure,
): Map<TreeNode, Figure> {
  const figures = new Map<TreeNode, Figure>();
  const visit = (node: TreeNode): Figure => {
    const figure = node.branch ? merge(visit(node.branch.left), visit(node.branch.right), node) : ofLeaf(node);
    figures.set(node, figure);
    return figure;
  };
  visit(root);
  return figures;
}

export const FEWEST_DIGITS = 6;
const MOST_DIGITS = 17;
/** How far a printed threshold may lie from the true one, as a share of the gap between the values that it parts. */
const LEEWAY = 1e-3;

/** The split between the largest value that goes left and the smallest that goes right (Infinity if none does). */
export function splitBetween(left: number, right: number): ThresholdSplit {
  if (right === Number.POSITIVE_INFINITY) return { kind: 'threshold', threshold: Number.MAX_VALUE };
  const middle = left / 2 + right / 2;
  const threshold = middle >= left && middle < right ? middle : left;
  // One digit after the point is kept, so that no whole number seems to change sides.
  let digits = Math.min(MOST_DIGITS, Math.max(FEWEST_DIGITS, Math.floor(Math.log10(Math.abs(threshold))) + 2));
  const leeway = LEEWAY * right - LEEWAY * left;
  while (digits < MOST_DIGITS && Math.abs(Number(threshold.toPrecision(digits)) - threshold) > leeway) digits++;
  return { kind: 'threshold', threshold, digits };
}
