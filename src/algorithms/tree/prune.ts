import { exceeds, TIE } from '../../base/floats.js';
import { nodesOf, type TreeNode } from './tree.js';

/** A figure of a node, were it a leaf. */
export type NodeCost = (node: TreeNode) => number;

/**
 * Reduced-error pruning, in place: bottom up, a subtree becomes a leaf unless it is strictly better than that leaf.
 * `lossAsLeaf` is the loss on the validation rows that reach a node, were it to predict for all of them.
 * Gives the loss of what is left.
 */
export function prune(node: TreeNode, lossAsLeaf: NodeCost): number {
  const asLeaf = lossAsLeaf(node);
  if (!node.branch) return asLeaf;
  const asSubtree = prune(node.branch.left, lossAsLeaf) + prune(node.branch.right, lossAsLeaf);
  if (exceeds(asLeaf, asSubtree)) return asSubtree;
  node.branch = undefined;
  return asLeaf;
}

/** The same classes from fewer tests. The given tree stays as it is, and only what changes is copied. */
export function withAgreeingLeavesMerged(node: TreeNode): TreeNode {
  const { branch, prediction } = node;
  if (!branch) return node;
  const [left, right] = [withAgreeingLeavesMerged(branch.left), withAgreeingLeavesMerged(branch.right)];
  if ([left, right].every((child) => !child.branch && child.prediction === prediction))
    return { ...node, branch: undefined };
  return left === branch.left && right === branch.right ? node : { ...node, branch: { ...branch, left, right } };
}

/** A subtree's least cost, as the penalty rises: from `penalty` on it has `leaves` fewer leaves and `risk` more risk. */
interface Collapse {
  readonly penalty: number;
  readonly leaves: number;
  readonly risk: number;
}

/**
 * Cost-complexity pruning (Breiman et al. 1984): each leaf costs a penalty, and the tree is cut back to the subtree
 * with the least risk plus penalties. Raising the penalty gives a path of ever smaller trees.
 */
export class PruningPath {
  /** For each fork, the least penalty at which it or an ancestor becomes a leaf. Penalties are shares of the root's risk. */
  private readonly penalties = new Map<TreeNode, number>();

  constructor(
    readonly root: TreeNode,
    risk: NodeCost,
  ) {
    const whole = risk(root) || 1;
    this.collapses(root, (node) => risk(node) / whole);
    for (const node of nodesOf(root)) {
      for (const child of node.branch ? [node.branch.left, node.branch.right] : []) {
        if (child.branch) this.penalties.set(child, Math.min(this.penaltyOf(child), this.penaltyOf(node)));
      }
    }
  }

  /** One penalty for each tree on the path, from the largest: the geometric middle of those that give that tree. */
  typicalPenalties(): number[] {
    const starts = [0];
    for (const penalty of [...this.penalties.values()].sort((a, b) => a - b)) {
      if (!isReached(penalty, starts[starts.length - 1])) starts.push(penalty);
    }
    // No fork of any tree is worth more than the root's whole risk.
    return starts.map((start, at) => (at + 1 < starts.length ? Math.sqrt(start * starts[at + 1]) : 1));
  }

  /** For each of the ascending penalties, the sum of `cost` over the leaves of the tree that it leaves. */
  totals(penalties: readonly number[], cost: NodeCost): number[] {
    const forks = [...this.penalties].sort(([, a], [, b]) => b - a);
    let total = cost(this.root);
    let next = 0;
    const descending = penalties.toReversed().map((penalty) => {
      for (; next < forks.length && !isReached(forks[next][1], penalty); next++) {
        const [node] = forks[next];
        if (node.branch) total += cost(node.branch.left) + cost(node.branch.right) - cost(node);
      }
      return total;
    });
    return descending.reverse();
  }

  leavesAt(penalty: number): TreeNode[] {
    const below = (node: TreeNode): TreeNode[] =>
      !node.branch || isReached(this.penaltyOf(node), penalty)
        ? [node]
        : [node.branch.left, node.branch.right].flatMap(below);
    return below(this.root);
  }

  /** Prunes the tree in place. */
  cutAt(penalty: number): void {
    for (const [node, own] of this.penalties) if (isReached(own, penalty)) node.branch = undefined;
  }

  private penaltyOf(node: TreeNode): number {
    return this.penalties.get(node) as number;
  }

  /** Gives the subtree's collapses in ascending order. The last is that of the node itself. */
  private collapses(node: TreeNode, risk: NodeCost): Collapse[] {
    if (!node.branch) return [];
    const { left, right } = node.branch;
    const below = [...this.collapses(left, risk), ...this.collapses(right, risk)].sort((a, b) => a.penalty - b.penalty);
    let [leaves, gain] = [1, Math.max(0, risk(node) - risk(left) - risk(right))];
    // A fork below that would outlast this one goes with it instead.
    for (let last = below.at(-1); last && last.penalty > gain / leaves; last = below.at(-1)) {
      leaves += last.leaves;
      gain += last.risk;
      below.pop();
    }
    this.penalties.set(node, gain / leaves);
    below.push({ penalty: gain / leaves, leaves, risk: gain });
    return below;
  }
}

function isReached(needed: number, penalty: number): boolean {
  return needed <= penalty + TIE;
}

/** The index of the least loss; of tied ones the last, which is the smallest tree. */
export function bestOnPath(losses: readonly number[]): number {
  const least = losses.reduce((a, b) => Math.min(a, b));
  return losses.findLastIndex((loss) => !exceeds(loss, least, losses[losses.length - 1] + loss));
}
