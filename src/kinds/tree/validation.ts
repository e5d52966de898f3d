import { prune } from '../../algorithms/tree/prune.js';
import type { Context } from '../../engines/engine.js';
import type { Validation } from '../../models/training-data.js';
import { nodeLosses } from './losses.js';
import type { TreeModel } from './model.js';

/** `mse` and `r2` order subtrees alike. */
export type QualityMeasure = 'Acc' | 'wAcc' | 'mse' | 'r2';

/** Prunes the tree in place. The engine routes the rows, and only totals for each leaf come back. */
export async function pruneTree(
  context: Context,
  model: TreeModel,
  validation: Validation,
  measure: QualityMeasure,
): Promise<void> {
  context.progress('pruning');
  prune(model.root, await nodeLosses(context, model, validation, measure === 'wAcc'));
}
