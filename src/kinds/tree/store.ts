import {
  importances,
  levelOf,
  nodesOf,
  type Split,
  type TreeBranch,
  type TreeNode,
} from '../../algorithms/tree/tree.js';
import type { Cell } from '../../engines/types.js';
import type { FitDetails, ModelTables } from '../../models/kind.js';
import { usageCells } from '../../models/model-columns.js';
import type { StoredRows } from '../../models/model-tables.js';
import { targetParams } from '../../models/target.js';
import { testText } from './conditions.js';
import { algorithmOfTree, predictionText, TREE_ALGORITHMS, type TreeModel } from './model.js';

/** The operators for entering the left and the right child. */
export const OPERATORS = {
  threshold: ['lessOrEqual', 'greaterThan'],
  value: ['equal', 'notEqual'],
  subset: ['isIn', 'isNotIn'],
} as const;

/** `details` has the statistics without the rows for the classes, which the tree itself holds. */
export function toTables(model: TreeModel, details: FitDetails): ModelTables {
  const algorithm = algorithmOfTree(model);
  const nodes = nodesOf(model.root);
  const depth = levelOf(nodes[nodes.length - 1].id);
  const tables: Record<string, Iterable<readonly Cell[]>> = {
    MODEL: [
      [TREE_ALGORITHMS[algorithm].miningFunction, 2, depth, 'defaultChild', 1, (nodes.length + 1) / 2, nodes.length],
    ],
    NODES: nodeRows(model, nodes),
    PREDICATES: predicateRows(model, nodes),
    COLUMNS: columnRows(model),
    ...details,
  };
  if (model.classes) tables.DISCRETE_STATISTICS = discreteRows(model, nodes, details.DISCRETE_STATISTICS ?? []);
  return { tables, params: targetParams(model) };
}

function* nodeRows(model: TreeModel, nodes: readonly TreeNode[]): Generator<Cell[]> {
  // In id order, the children of the forks follow the root pair by pair.
  const splits = nodes.flatMap(({ branch }) => branch?.split ?? []);
  for (const [at, node] of nodes.entries()) {
    const { id, weight, branch } = node;
    const above = at > 0 ? splits[(at - 1) >> 1] : undefined;
    const defaultChild = branch ? (branch.split.missingLeft ? branch.left : branch.right).id : null;
    const place = [branch ? 0 : 1, id === 1n ? null : id / 2n];
    yield [
      id,
      String(id),
      above ? testText(model.inputs[above.input], above, at % 2 === 1) : null,
      weight,
      weight / model.root.weight,
      ...place,
      predictionText(model, node),
      node.impurity,
      defaultChild,
    ];
  }
}

function* predicateRows(model: TreeModel, nodes: readonly TreeNode[]): Generator<Cell[]> {
  yield [1n, null, 'true', null];
  for (const { branch } of nodes) if (branch) yield* branchRows(model, branch);
}

function branchRows({ inputs }: TreeModel, { split, left, right }: TreeBranch): Cell[][] {
  const { name, labels } = inputs[split.input];
  const value = predicateValue(split, labels);
  return [left, right].map((child, side) => [child.id, name, OPERATORS[split.kind][side], value]);
}

/** A set is a JSON array of its values' texts. */
function predicateValue(split: Split, labels: readonly string[]): string {
  if (split.kind === 'threshold') return String(split.threshold);
  return split.kind === 'value' ? labels[split.value] : JSON.stringify(split.values.map((value) => labels[value]));
}

function columnRows({ root, inputs, columns }: TreeModel): Cell[][] {
  const shares = new Map(importances(root, inputs.length).map((share, input) => [inputs[input].name, share]));
  return columns.map((column) => [...usageCells(column), shares.get(column.name) ?? null, 'asIs', null, null, null]);
}

function* discreteRows(
  { root, target, classes = [] }: TreeModel,
  nodes: readonly TreeNode[],
  ofInputs: StoredRows,
): Generator<readonly Cell[]> {
  const share = (node: TreeNode, k: number): number => (node.classWeights?.[k] ?? 0) / node.weight;
  for (const node of nodes) {
    for (const [k, weight] of (node.classWeights ?? []).entries()) {
      yield [node.id, target.name, classes[k], weight, share(node, k), share(node, k) - share(root, k)];
    }
  }
  yield* ofInputs;
}
