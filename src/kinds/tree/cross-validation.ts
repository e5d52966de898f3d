import type { HeldOutLoss } from '../../algorithms/tree/losses.js';
import { bestOnPath, PruningPath } from '../../algorithms/tree/prune.js';
import type { TreeNode } from '../../algorithms/tree/tree.js';
import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import type { Context } from '../../engines/engine.js';
import type { Cell } from '../../engines/types.js';
import type { TrainingData } from '../../models/training-data.js';
import { foldSql } from '../../models/validation/folds.js';
import { narrowed } from '../../sql/rewrite.js';
import { errorUnit, nodeLosses } from './losses.js';
import type { TreeModel } from './model.js';
import { lossesOnPath, penaltiesFor, type QualityMeasure, riskFor } from './validation.js';

export interface FoldPlan {
  readonly folds: number;
  readonly seed: number;
  readonly measure: QualityMeasure;
  /** Whether every class counts equally. */
  readonly balanced: boolean;
}

/** Grows a tree without one fold's rows, and measures each node's loss on them. A regression's errors are in `unit`. */
export type Fold = (context: Context, unit: number) => Promise<{ root: TreeNode; loss: HeldOutLoss }>;

/**
 * Prunes the tree in place by cost complexity, with the penalty that does best across the folds.
 * `divide` gives the folds that have rows. Gives the rows of the `_CV` table.
 */
export async function pruneByFolds(
  context: Context,
  model: Pick<TreeModel, 'root' | 'classes'>,
  rows: LabelledRows,
  plan: FoldPlan,
  divide: () => Promise<readonly Fold[]>,
): Promise<Cell[][]> {
  const { branch, impurity } = model.root;
  if (branch && !(impurity > 0 && Number.isFinite(impurity))) {
    throw new EspalierError(
      'INVALID_DATA',
      `folds=${plan.folds}: The target's variance is beyond a double's range. Rescale it in a view.`,
    );
  }
  const unit = errorUnit(model);
  const risk = riskFor(model.root, plan.measure, unit);
  const path = new PruningPath(model.root, risk);
  const penalties = penaltiesFor(path, plan.measure, model.classes);
  const losses = penalties.map(() => 0);
  const folds = await divide();
  if (folds.length < 2) {
    throw new EspalierError(
      'INVALID_DATA',
      `folds=${plan.folds}: With ${counted(rows.count, 'row')}, only one fold has any. Train on more rows, or leave folds out.`,
    );
  }
  for (const [index, fold] of folds.entries()) {
    context.progress('cross-validating', index / folds.length);
    const { root, loss } = await fold({ ...context, progress: () => {} }, unit);
    const totals = lossesOnPath(
      new PruningPath(root, riskFor(root, plan.measure, unit)),
      penalties,
      loss,
      plan.measure,
    );
    for (const [at, total] of totals.entries()) losses[at] += total;
  }

  const best = bestOnPath(losses);
  const leaves = path.totals(penalties, () => 1);
  const ofTraining = Object.assign(risk, { classWeightsAt: (node: TreeNode) => node.classWeights ?? [] });
  const risks = lossesOnPath(path, penalties, ofTraining, plan.measure);
  path.cutAt(penalties[best]);
  const wholeWeight = plan.balanced ? (model.classes?.length ?? 1) : model.root.weight;
  const mean = (total: number): number => (Math.max(0, total) / wholeWeight) * unit * unit;
  const heldOutMean = (total: number): number => mean(total) / (plan.balanced ? folds.length : 1);
  return penalties.map((penalty, at) => [
    penalty,
    leaves[at],
    mean(risks[at]),
    heldOutMean(losses[at]),
    Number(at === best),
  ]);
}

/** The folds that have rows, each as a condition on the table. `grow` makes a tree from some of its rows. */
export async function foldsInEngine(
  { engine }: Context,
  { table, target, id }: TrainingData,
  rows: LabelledRows,
  plan: FoldPlan,
  grow: (context: Context, rows: LabelledRows) => Promise<TreeModel>,
): Promise<Fold[]> {
  const fold = foldSql(engine.dialect, id, plan);
  const sizes = await engine.query(
    engine.dialect.aggregation({
      from: rows.from,
      columns: { fold },
      stages: [],
      groups: ['fold'],
      aggregates: ['count(*)'],
    }),
  );
  return sizes.map(([number, size]) => async (context, unit) => {
    const training = { ...rows, from: narrowed(rows.from, [`${fold} <> ${number}`]), count: rows.count - Number(size) };
    const heldOut = { from: narrowed(rows.from, [`${fold} = ${number}`]), weight: rows.weight };
    const tree = await grow(context, training);
    return {
      root: tree.root,
      loss: await nodeLosses(context, tree, { table, target, rows: heldOut }, plan.balanced, unit),
    };
  });
}
