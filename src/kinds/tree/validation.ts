// Judging a tree's subtrees on rows that it was not grown from.
import { type HeldOutLoss, logLoss, rankingLoss, trainingLoss } from '../../algorithms/tree/losses.js';
import { bestOnPath, type NodeCost, PruningPath, prune } from '../../algorithms/tree/prune.js';
import type { TreeNode } from '../../algorithms/tree/tree.js';
import { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import type { Context } from '../../engines/engine.js';
import type { Validation } from '../../models/training-data.js';
import { nodeLosses } from './losses.js';
import type { TreeModel } from './model.js';

/** `mse` and `r2` order subtrees alike. */
export type QualityMeasure = 'Acc' | 'wAcc' | 'auc' | 'logloss' | 'mse' | 'r2';

/** An AUC is no sum over leaves, and takes a pass over them all for each tree that is tried. */
const MOST_RANKED_TREES = 200;

/** The risk that orders the trees of a pruning path. Both measures of probabilities use the log loss. */
export function riskFor(root: TreeNode, measure: QualityMeasure, unit: number): NodeCost {
  return measure === 'auc' || measure === 'logloss' ? logLoss() : trainingLoss(root, measure === 'wAcc', unit);
}

/** A penalty for each tree that is to be tried. Of a long path, AUC tries all the small trees and fewer of the large. */
export function penaltiesFor(path: PruningPath, measure: QualityMeasure, classes: TreeModel['classes']): number[] {
  const all = path.typicalPenalties();
  if (measure !== 'auc') return all;
  if (classes && classes.length > 2) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `qmeasure=auc needs two classes, and the target has ${classes.length}. Use qmeasure=logloss.`,
    );
  }
  if (all.length <= MOST_RANKED_TREES) return all;
  const places = new Set(
    Array.from({ length: MOST_RANKED_TREES }, (_, at) => Math.round(all.length ** (at / (MOST_RANKED_TREES - 1)))),
  );
  return all.filter((_, at) => places.has(all.length - at));
}

/** The held-out rows' total loss under the tree that each penalty leaves. */
export function lossesOnPath(
  path: PruningPath,
  penalties: readonly number[],
  loss: HeldOutLoss,
  measure: QualityMeasure,
): number[] {
  if (measure !== 'auc') return path.totals(penalties, measure === 'logloss' ? logLoss(loss.classWeightsAt) : loss);
  const weight = sum(Array.from(loss.classWeightsAt?.(path.root) ?? []));
  return penalties.map((penalty) => weight * rankingLoss(path.leavesAt(penalty), loss));
}

/** Prunes the tree in place. The engine routes the rows, and only totals for each leaf come back. */
export async function pruneTree(
  context: Context,
  model: TreeModel,
  validation: Validation,
  measure: QualityMeasure,
): Promise<void> {
  context.progress('pruning');
  const loss = await nodeLosses(context, model, validation, measure === 'wAcc');
  if (measure !== 'auc') {
    prune(model.root, measure === 'logloss' ? logLoss(loss.classWeightsAt) : loss);
    return;
  }
  const path = new PruningPath(model.root, logLoss());
  const penalties = penaltiesFor(path, measure, model.classes);
  path.cutAt(penalties[bestOnPath(lossesOnPath(path, penalties, loss, measure))]);
}
