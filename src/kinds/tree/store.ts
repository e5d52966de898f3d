import { type Branch, importances, levelOf, nodesOf, type Split, type TreeNode } from '../../algorithms/tree/tree.js';
import type { Cell } from '../../engines/types.js';
import { ALGORITHMS } from '../../models/layouts.js';
import { usageCells } from '../../models/model-columns.js';
import type { ModelContent } from '../../models/save.js';
import { type StatisticsLevel, statisticsSuffixes } from '../../models/statistics/level.js';
import type { StatisticsRows } from '../../models/statistics/rows.js';
import type { Params } from '../../models/stored-model.js';
import { testText } from './conditions.js';
import { algorithmOfTree, predictionText, type TreeAlgorithm, type TreeModel } from './model.js';

/** The operators for entering the left and the right child. */
export const OPERATORS = {
  threshold: ['lessOrEqual', 'greaterThan'],
  value: ['equal', 'notEqual'],
  subset: ['isIn', 'isNotIn'],
} as const;

export function treeSuffixes(algorithm: TreeAlgorithm, level: StatisticsLevel): string[] {
  const classes = algorithm === 'Decision Tree' ? ['DISCRETE_STATISTICS'] : [];
  return [...new Set(['MODEL', 'NODES', 'PREDICATES', 'COLUMNS', ...classes, ...statisticsSuffixes(level)])];
}

/** The rows of the tables that only some trees have, without those for the classes. */
export type OptionalRows = Partial<StatisticsRows & { CV: Cell[][] }>;

/** The tree as model tables. */
export function treeContent(model: TreeModel, params: Params, optional: OptionalRows): ModelContent {
  const algorithm = algorithmOfTree(model);
  const nodes = nodesOf(model.root);
  const depth = levelOf(nodes[nodes.length - 1].id);
  const tables: Record<string, Iterable<Cell[]>> = {
    MODEL: [[ALGORITHMS[algorithm].miningFunction, 2, depth, 'defaultChild', 1, (nodes.length + 1) / 2, nodes.length]],
    NODES: nodeRows(model, nodes),
    PREDICATES: predicateRows(model, nodes),
    COLUMNS: columnRows(model),
    ...optional,
  };
  if (model.classes) tables.DISCRETE_STATISTICS = discreteRows(model, nodes, optional.DISCRETE_STATISTICS ?? []);
  const names = { id: model.idName, target: model.target.name, targettype: model.targetType };
  return { algorithm, tables, params: new Map([...params, ...Object.entries(names)]) };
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

function branchRows({ inputs }: TreeModel, { split, left, right }: Branch): Cell[][] {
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
  ofInputs: Cell[][],
): Generator<Cell[]> {
  const share = (node: TreeNode, k: number): number => (node.classWeights?.[k] ?? 0) / node.weight;
  for (const node of nodes) {
    for (const [k, weight] of (node.classWeights ?? []).entries()) {
      yield [node.id, target.name, classes[k], weight, share(node, k), share(node, k) - share(root, k)];
    }
  }
  yield* ofInputs;
}
