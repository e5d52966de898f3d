import type { ImpurityMeasure } from '../../algorithms/tree/criterion.js';
import type { GrowthRules, StopReason } from '../../algorithms/tree/growth.js';
import { counted, rounded } from '../../base/wording.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import type { Context } from '../../engines/engine.js';
import type { GroupsToFit } from '../../models/groups/fits.js';
import type { FitResult, TrainingPlan } from '../../models/kind.js';
import { type StatisticsLevel, statisticsSuffixes } from '../../models/statistics/level.js';
import { chooseExecution, type Execution } from '../../models/train.js';
import {
  resolveTrainingData,
  type TrainingData,
  type TrainingKeys,
  trainingRows,
  type Validation,
  validationFor,
} from '../../models/training-data.js';
import type { QualifiedName } from '../../sql/names.js';
import { adviseOnInputs, adviseOnRareClass } from './advice.js';
import { growTree } from './grow.js';
import { bytesToGrow } from './grow-in-memory.js';
import { missingInputsParam } from './missing-inputs.js';
import { type LabelledTree, TREE_ALGORITHMS, type TreeAlgorithm, type TreeModel } from './model.js';
import { treeStatistics } from './statistics.js';
import { pruneTree, type QualityMeasure } from './validation.js';

export interface TreeKeys extends TrainingKeys {
  readonly eval: ImpurityMeasure;
  readonly minimprove: number;
  readonly minsplit: number;
  readonly minleaf: number;
  readonly maxdepth: number;
  readonly nomsplit: 'value' | 'subset';
  readonly execution: Execution;
  readonly statistics: StatisticsLevel;
  readonly valtable?: QualifiedName;
  readonly valweights?: QualifiedName;
  readonly qmeasure?: QualityMeasure;
  readonly folds?: number;
  readonly randseed?: number;
}

interface TreePlan extends TrainingPlan {
  readonly data: TrainingData;
  readonly validation?: Validation;
}

export async function plan(context: Context, algorithm: TreeAlgorithm, keys: TreeKeys): Promise<TreePlan> {
  const learner = {
    classifies: algorithm === 'Decision Tree',
    regressor: 'a regression tree',
    routines: { classes: 'DECTREE', numbers: 'REGTREE' },
    drawsNoRows: !keys.folds,
  };
  const data = await resolveTrainingData(context, learner, keys);
  const validation = await validationFor(context, data, keys);
  const optional = [...statisticsSuffixes(keys.statistics), ...(keys.folds ? ['CV'] : [])];
  return {
    table: data.table,
    id: data.id,
    reads: [...data.reads, ...(validation?.reads ?? [])],
    suffixes: [...new Set([...TREE_ALGORITHMS[algorithm].requiredTables, ...optional])],
    data,
    validation,
  };
}

export function selectRows(context: Context, { data }: TreePlan): Promise<LabelledRows> {
  return trainingRows(context, data);
}

/** Grows a tree, and prunes it by folds or on the validation table. */
export async function fit(
  context: Context,
  { data, validation }: TreePlan,
  rows: LabelledRows,
  keys: TreeKeys,
): Promise<FitResult<TreeModel>> {
  const { qmeasure = 'Acc', randseed: seed = 0 } = keys;
  const rules = rulesOf(keys, data);
  const folds = keys.folds ? { folds: keys.folds, seed, measure: qmeasure, balanced: qmeasure === 'wAcc' } : undefined;
  const execution = chooseExecution(context, keys.execution, bytesToGrow(context, data, rows, Boolean(keys.folds)));
  const { model, pruningPath } = await growTree(context, data, rows, { rules, execution, folds });
  if (validation) await pruneTree(context, model, validation, qmeasure);
  const outcome = { execution, ...review(context, data, model, keys, rows.count) };
  const statistics = await treeStatistics(context, model, data, rows, keys.statistics);
  return { model, details: { ...statistics, ...(pruningPath && { CV: pruningPath }) }, outcome };
}

/** Pruning and statistics go back to the table, so they leave the groups to be trained one by one. */
export async function fitGroups(
  context: Context,
  { data, validation }: TreePlan,
  groups: GroupsToFit<TreeModel>,
  keys: TreeKeys,
): Promise<boolean> {
  if (validation || keys.folds || keys.statistics.columns || keys.execution === 'pushdown') return false;
  const { growGroups } = await import('./grow-groups.js');
  return growGroups(context, data, rulesOf(keys, data), groups, (task, model, rows) => ({
    model,
    details: {},
    outcome: { execution: 'memory', ...review(task, data, model, keys, rows) },
  }));
}

/** Gives advice on a finished tree, and what `_PARAMS` records of it. */
function review(
  context: Context,
  data: TrainingData,
  model: TreeModel & LabelledTree,
  keys: TreeKeys,
  rows: number,
): Record<string, string> {
  adviseOnInputs(context, data, model, keys, rows);
  if (!model.root.branch)
    context.notice(`The tree is a single leaf: ${explain(model.stump, rulesOf(keys, data), rows)}.`);
  adviseOnRareClass(context, model, keys);
  return missingInputsParam(model, model.hasMissing);
}

function rulesOf(keys: TreeKeys, { inputs }: TrainingData): GrowthRules {
  return {
    measure: keys.eval,
    minImprove: keys.minimprove,
    minSplit: keys.minsplit,
    minLeaf: keys.minleaf,
    maxDepth: keys.maxdepth,
    subsets: keys.nomsplit === 'subset',
    columnWeights: inputs.map(({ weight }) => weight),
  };
}

function explain(reason: StopReason | undefined, rules: GrowthRules, rowCount: number): string {
  switch (reason?.rule) {
    case undefined:
      return 'pruning found no split that does better on rows that it was not grown from';
    case 'pure':
      return 'all rows have the same target';
    case 'maxdepth':
      return 'maxdepth=1 allows the root alone';
    case 'minsplit':
      return `there ${rowCount === 1 ? 'is' : 'are'} ${counted(rowCount, 'row')}, fewer than minsplit=${rules.minSplit}`;
    case 'no candidate':
      return rules.minLeaf > 1
        ? `no split leaves minleaf=${rules.minLeaf} rows on each side`
        : 'every input is constant';
    case 'minimprove':
      return `the best split improves it by ${rounded(reason.best)}, less than minimprove=${rules.minImprove}`;
  }
}
