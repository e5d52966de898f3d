// The one grower of boosting and forests. It sees totals only, and does not know where the rows are.

import type { GrowingTree } from './growing-tree.js';
import { NODE_COUNT, SPLIT_GAIN } from './records.js';

/** The rows of the tree that is growing: in memory, or in a table. */
export interface NodeSource {
  /** If given, nodes with so many rows in all are grown to the end before any others, while their rows are in the cache. */
  readonly cachedRows?: number;
  /** Writes into each node's record its best split on `inputsOf(node)`, which are tried in their order. */
  search(tree: GrowingTree, nodes: readonly number[], inputsOf: InputChoice): void | Promise<void>;
  /** Sends the rows of these nodes on to their new children. */
  divide(tree: GrowingTree, nodes: readonly number[]): void | Promise<void>;
}

export type InputChoice = (node: number) => readonly number[];

/** Grows a tree from its root. `search` finds the best splits of some nodes, through the source. */
export async function grow(
  tree: GrowingTree,
  source: NodeSource,
  search: (nodes: readonly number[]) => void | Promise<void>,
): Promise<void> {
  /** Gives the nodes that have a split. */
  const examine = async (nodes: readonly number[]): Promise<number[]> => {
    const open = nodes.filter((node) => tree.isSplittable(node));
    if (open.length > 0) await search(open);
    return open.filter((node) => tree.get(node, SPLIT_GAIN) > 0);
  };
  /** Gives their children. */
  const split = async (nodes: readonly number[]): Promise<number[]> => {
    const children: number[] = [];
    for (const node of nodes) {
      tree.split(node);
      children.push(tree.left[node], tree.left[node] + 1);
    }
    await source.divide(tree, nodes);
    return children;
  };

  const { maxLeaves } = tree.rules;
  if (maxLeaves === undefined) {
    for (let stack = [[0]]; stack.length > 0; ) {
      const chosen = await examine(stack.pop() as number[]);
      if (chosen.length === 0) continue;
      const rows = chosen.reduce((sum, node) => sum + tree.get(node, NODE_COUNT), 0);
      const children = await split(chosen);
      stack.push(...(rows > (source.cachedRows ?? rows) ? children.map((child) => [child]) : [children]));
    }
    return;
  }
  let waiting = await examine([0]);
  for (let leaves = 2; waiting.length > 0; leaves++) {
    const best = waiting.reduce((a, b) => (tree.get(b, SPLIT_GAIN) > tree.get(a, SPLIT_GAIN) ? b : a));
    const children = await split([best]);
    waiting = leaves < maxLeaves ? [...waiting.filter((node) => node !== best), ...(await examine(children))] : [];
  }
}
