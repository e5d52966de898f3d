import type { GrowthRules } from '../../algorithms/tree/growth.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import type { Context } from '../../engines/engine.js';
import type { Cell } from '../../engines/types.js';
import { modelColumnOf } from '../../models/model-columns.js';
import type { TrainingData } from '../../models/training-data.js';
import { type Fold, type FoldPlan, foldsInEngine, pruneByFolds } from './cross-validation.js';
import { readAndGrow } from './grow-in-memory.js';
import { hasMissingInEngine } from './missing-inputs.js';
import type { LabelledTree, TreeModel } from './model.js';
import { growInEngine } from './pushdown/grow.js';

export interface GrowthPlan {
  readonly rules: GrowthRules;
  readonly execution: 'memory' | 'pushdown';
  readonly folds?: FoldPlan;
}

/** Grows a tree, and with folds prunes it and gives the rows of its `_CV` table. It writes nothing. */
export async function growTree(
  context: Context,
  data: TrainingData,
  rows: LabelledRows,
  { rules, execution, folds }: GrowthPlan,
): Promise<{ model: TreeModel & LabelledTree; pruningPath?: Cell[][] }> {
  if (execution === 'memory') {
    const { tree, pruningPath } = await readAndGrow(context, data, rows, rules, folds);
    return { model: modelOf(data, tree), pruningPath };
  }
  const hasMissing = await hasMissingInEngine(context.engine, data, rows);
  const grow = async (task: Context, some: LabelledRows): Promise<TreeModel & LabelledTree> =>
    modelOf(data, { ...(await growInEngine(task, data, some, rules)), hasMissing });
  const model = await grow(context, rows);
  if (!folds) return { model };
  const divide = (): Promise<Fold[]> => foldsInEngine(context, data, rows, folds, grow);
  return { model, pruningPath: await pruneByFolds(context, model, rows, folds, divide) };
}

export function modelOf(data: TrainingData, tree: LabelledTree): TreeModel & LabelledTree {
  return {
    ...tree,
    idName: data.id.name,
    target: modelColumnOf(data.target),
    columns: data.fields.map(modelColumnOf),
    inputs: data.inputs.map((input, index) => ({ ...modelColumnOf(input), labels: tree.labels[index] })),
    targetType: data.target.column.nativeType,
  };
}
