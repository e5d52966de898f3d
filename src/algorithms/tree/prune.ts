import { exceeds } from '../../base/ties.js';
import type { TreeNode } from './tree.js';

/**
 * Reduced-error pruning, in place: bottom up, a subtree becomes a leaf unless it is strictly better than that leaf.
 * `lossAsLeaf` is the loss on the validation rows that reach a node, were it to predict for all of them.
 * Gives the loss of what is left.
 */
export function prune(node: TreeNode, lossAsLeaf: (node: TreeNode) => number): number {
  const asLeaf = lossAsLeaf(node);
  if (!node.branch) return asLeaf;
  const asSubtree = prune(node.branch.left, lossAsLeaf) + prune(node.branch.right, lossAsLeaf);
  if (exceeds(asLeaf, asSubtree)) return asSubtree;
  node.branch = undefined;
  return asLeaf;
}

/** Turns each subtree whose leaves all predict what its top does into a leaf, in place. No prediction changes. */
export function mergeAgreeingLeaves(node: TreeNode): void {
  if (!node.branch) return;
  const children = [node.branch.left, node.branch.right];
  for (const child of children) mergeAgreeingLeaves(child);
  if (children.every((child) => !child.branch && child.prediction === node.prediction)) node.branch = undefined;
}
