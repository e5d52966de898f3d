import type { ImpurityMeasure } from '../../algorithms/tree/criterion.js';
import type { GrowthRules, StopReason } from '../../algorithms/tree/growth.js';
import { nodesOf } from '../../algorithms/tree/tree.js';
import { counted, rounded } from '../../base/wording.js';
import { warnIfNearlyUnique } from '../../columns/read.js';
import type { Context } from '../../engines/engine.js';
import { chooseExecution, type Execution } from '../../models/execution.js';
import { planModel, saveModel } from '../../models/save.js';
import type { StatisticsLevel } from '../../models/statistics/level.js';
import type { Params } from '../../models/stored-model.js';
import type { QualifiedName } from '../../sql/names.js';
import { growTree, namesOf } from './grow.js';
import { bytesToGrow } from './grow-in-memory.js';
import type { TreeAlgorithm } from './model.js';
import { treeStatistics } from './statistics.js';
import { treeContent, treeSuffixes } from './store.js';
import { resolveTrainingData, type TrainingData, type TrainingKeys, trainingRows } from './training-data.js';
import { prepareValidation, pruneTree, type QualityMeasure } from './validation.js';

export interface TreeRequest extends TrainingKeys {
  readonly model: QualifiedName;
  readonly replace: boolean;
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

/** Grows, prunes and stores a tree, and gives its number of nodes. `settings` are recorded with it. */
export async function trainTree(
  context: Context,
  algorithm: TreeAlgorithm,
  request: TreeRequest,
  settings: Params,
): Promise<number> {
  const { valtable, folds, replace, qmeasure = 'Acc', statistics: level } = request;
  const data = await resolveTrainingData(context, algorithm, request);
  const validation =
    valtable && (await prepareValidation(context, { valtable, weights: request.valweights }, namesOf(data)));
  const slot = await planModel(context.engine, request.model, {
    algorithm,
    suffixes: [...treeSuffixes(algorithm, level), ...(folds ? ['CV'] : [])],
    replace,
    reads: [...data.reads, ...(validation?.reads ?? [])],
  });
  const rows = await trainingRows(context, data);

  const rules = rulesOf(request, data);
  const execution = chooseExecution(context, request.execution, bytesToGrow(context, data, rows));
  const plan = folds ? { folds, seed: request.randseed ?? 0, balanced: qmeasure === 'wAcc' } : undefined;
  const { model, pruningPath } = await growTree(context, data, rows, { rules, execution, folds: plan });
  for (const [at, input] of data.inputs.entries())
    warnIfNearlyUnique(context, input, model.labels[at].length, rows.count);

  if (validation) await pruneTree(context, model, validation, qmeasure);
  if (!model.root.branch) context.notice(`The tree is a single leaf: ${explain(model.stump, rules, rows.count)}.`);
  const statistics = await treeStatistics(context, model, data, rows, level);

  context.progress('writing');
  const params = new Map(settings)
    .set('execution', execution)
    .set('rowsused', String(rows.count))
    .set('rowsskipped', String(rows.skipped));
  await saveModel(
    context.engine,
    slot,
    treeContent(model, params, { ...statistics, ...(pruningPath && { CV: pruningPath }) }),
  );
  return nodesOf(model.root).length;
}

function rulesOf(request: TreeRequest, { inputs }: TrainingData): GrowthRules {
  return {
    measure: request.eval,
    minImprove: request.minimprove,
    minSplit: request.minsplit,
    minLeaf: request.minleaf,
    maxDepth: request.maxdepth,
    subsets: request.nomsplit === 'subset',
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
