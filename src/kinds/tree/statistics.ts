import { rollUp, type TreeNode } from '../../algorithms/tree/tree.js';
import type { CountedRows } from '../../columns/read.js';
import type { Context } from '../../engines/engine.js';
import { emptyGroup, type GroupFigures, mergeGroups } from '../../models/statistics/figures.js';
import { gatherStatistics } from '../../models/statistics/gather.js';
import type { StatisticsLevel } from '../../models/statistics/level.js';
import { type StatisticsRows, statisticsRows } from '../../models/statistics/rows.js';
import type { TrainingData } from '../../models/training-data.js';
import type { TreeModel } from './model.js';
import { Router } from './routing.js';

/** The engine measures the training rows of each leaf, and the other nodes are merged from those. */
export async function treeStatistics(
  context: Context,
  model: TreeModel,
  { table, inputs, target }: TrainingData,
  rows: CountedRows,
  level: StatisticsLevel,
): Promise<Partial<StatisticsRows>> {
  if (!level.columns) return {};
  const router = new Router(context.engine.dialect, model, table);
  const fields = [...inputs.map((input) => ({ ...input, kept: level.values })), target];
  const gathered = await gatherStatistics(context, { from: rows.from, routing: router.routing }, fields);
  const ofLeaves = new Map([...gathered.groups].map(([index, figures]) => [router.nodes[index], figures]));
  const ofNodes = rollUp(model.root, (leaf) => ofLeaves.get(leaf) ?? emptyGroup(fields.length), mergeGroups);
  const figuresOf = (node: TreeNode): GroupFigures => ofNodes.get(node) as GroupFigures;
  const all = statisticsRows(
    gathered,
    router.nodes.map((node) => [node.id, figuresOf(node)]),
    figuresOf(model.root),
  );
  return level.values ? all : { COLUMN_STATISTICS: all.COLUMN_STATISTICS };
}
