import { bestOnPath, type NodeCost, PruningPath } from '../../algorithms/tree/cost-complexity.js';
import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { labelSql, numberSql } from '../../columns/expressions.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context } from '../../engines/engine.js';
import { BIGINT, type Cell, type TableColumn } from '../../engines/types.js';
import { narrowed } from '../../sql/rewrite.js';
import { errorUnit, nodeLosses, weightOfOthers } from './losses.js';
import type { TreeModel } from './model.js';
import type { TrainingData } from './training-data.js';

export interface FoldPlan {
  readonly folds: number;
  readonly seed: number;
  /** Whether every class counts equally. */
  readonly balanced: boolean;
}

interface Fold {
  readonly training: LabelledRows;
  readonly heldOut: Pick<LabelledRows, 'from' | 'weight'>;
}

/**
 * Prunes the tree in place by cost complexity, with the penalty that does best across the folds.
 * `grow` makes a tree like it from other rows. Gives the rows of the `_CV` table.
 */
export async function pruneByFolds(
  context: Context,
  model: TreeModel,
  { table, target, id }: TrainingData,
  rows: LabelledRows,
  plan: FoldPlan,
  grow: (context: Context, rows: LabelledRows) => Promise<TreeModel>,
): Promise<Cell[][]> {
  const { branch, impurity } = model.root;
  if (branch && !(impurity > 0 && Number.isFinite(impurity))) {
    throw new EspalierError(
      'INVALID_DATA',
      `folds=${plan.folds}: The target's variance is beyond a double's range. Rescale it in a view.`,
    );
  }
  const unit = errorUnit(model);
  const risk = trainingRisk(model, plan.balanced, unit);
  const path = new PruningPath(model.root, risk);
  const penalties = path.typicalPenalties();
  const losses = penalties.map(() => 0);
  const folds = await divide(context, rows, id, plan);
  for (const [index, { training, heldOut }] of folds.entries()) {
    context.progress('cross-validating', index / folds.length);
    const tree = await grow({ ...context, progress: () => {} }, training);
    const loss = await nodeLosses(context, tree, { table, target, rows: heldOut }, plan.balanced, unit);
    const totals = new PruningPath(tree.root, trainingRisk(tree, plan.balanced, unit)).totals(penalties, loss);
    for (const [at, total] of totals.entries()) losses[at] += total;
  }

  const best = bestOnPath(losses);
  const [leaves, risks] = [(): number => 1, risk].map((cost) => path.totals(penalties, cost));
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

/** A node's loss on the rows that it was grown from, measured as `nodeLosses` does. */
function trainingRisk({ root }: TreeModel, balanced: boolean, unit: number): NodeCost {
  const whole = root.classWeights;
  if (!whole) return ({ weight, impurity }) => weight * (impurity / unit / unit);
  return (node) => {
    const weights = node.classWeights ?? [];
    return weightOfOthers(balanced ? weights.map((weight, k) => weight / whole[k]) : weights, node);
  };
}

/** The folds that have rows. */
async function divide({ engine }: Context, rows: LabelledRows, id: TableColumn, plan: FoldPlan): Promise<Fold[]> {
  const { dialect } = engine;
  const fold = `floor(${dialect.draw(`concat(${dialect.text(`${plan.seed}:`)}, ${idText(dialect, id)})`)} * ${plan.folds})`;
  const sizes = await engine.query(
    engine.dialect.aggregation({
      from: rows.from,
      columns: { fold },
      stages: [],
      groups: ['fold'],
      aggregates: ['count(*)'],
    }),
  );
  if (sizes.length < 2) {
    throw new EspalierError(
      'INVALID_DATA',
      `folds=${plan.folds}: With ${counted(rows.count, 'row')}, only one fold has any. Train on more rows, or leave folds out.`,
    );
  }
  return sizes.map(([number, size]) => ({
    training: { ...rows, from: narrowed(rows.from, [`${fold} <> ${number}`]), count: rows.count - Number(size) },
    heldOut: { from: narrowed(rows.from, [`${fold} = ${number}`]), weight: rows.weight },
  }));
}

/** Engines spell floats differently, so such an id counts by its number of millionths, or of units if it is large. */
function idText(dialect: Dialect, id: TableColumn): string {
  if (id.type.kind !== 'float') return labelSql(dialect, id);
  const value = numberSql(dialect, id);
  const whole = `floor(CASE WHEN abs(${value}) < 1e12 THEN ${value} * 1e6 WHEN abs(${value}) < 9e18 THEN ${value} ELSE 0 END)`;
  const nativeType = dialect.typeName(BIGINT);
  return dialect.toLabel(`CAST(${whole} AS ${nativeType})`, { name: id.name, type: BIGINT, nativeType });
}
