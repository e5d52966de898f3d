import { counted, rounded } from '../../base/wording.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { warnIfNearlyUnique } from '../../columns/read.js';
import type { Work } from '../../engines/work.js';
import type { QualifiedName } from '../../sql/names.js';
import type { ImpurityMeasure } from '../../tree/criterion.js';
import type { GrowthRules, StopReason } from '../../tree/growth.js';
import { nodesOf } from '../../tree/tree.js';
import { chooseExecution, type Execution } from '../execution.js';
import { modelColumnOf } from '../model-columns.js';
import { planModel, saveModel } from '../save.js';
import type { StatisticsLevel } from '../statistics/level.js';
import type { Params } from '../stored-model.js';
import { pruneByFolds } from './cross-validation.js';
import { bytesToGrow, readAndGrow } from './grow-in-memory.js';
import type { LabelledTree, TreeAlgorithm, TreeModel } from './model.js';
import { growInEngine } from './pushdown/grow.js';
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
  work: Work,
  algorithm: TreeAlgorithm,
  request: TreeRequest,
  settings: Params,
): Promise<number> {
  const { valtable, folds, replace, qmeasure = 'Acc', statistics: level } = request;
  const data = await resolveTrainingData(work, algorithm, request);
  const validation =
    valtable && (await prepareValidation(work, { valtable, weights: request.valweights }, namesOf(data)));
  const slot = await planModel(work.engine, request.model, {
    algorithm,
    suffixes: [...treeSuffixes(algorithm, level), ...(folds ? ['CV'] : [])],
    replace,
    reads: [...data.reads, ...(validation?.reads ?? [])],
  });
  const rows = await trainingRows(work, data);

  const rules = rulesOf(request, data);
  const execution = chooseExecution(work, request.execution, bytesToGrow(work, data, rows));
  const grow = async (task: Work, some: LabelledRows): Promise<TreeModel & LabelledTree> =>
    modelOf(data, await (execution === 'memory' ? readAndGrow : growInEngine)(task, data, some, rules));
  const model = await grow(work, rows);
  for (const [at, input] of data.inputs.entries()) warnIfNearlyUnique(work, input, model.labels[at].length, rows.count);

  if (validation) await pruneTree(work, model, validation, qmeasure);
  const plan = folds && { folds, seed: request.randseed ?? 0, balanced: qmeasure === 'wAcc' };
  const path = plan ? { CV: await pruneByFolds(work, model, data, rows, plan, grow) } : {};
  if (!model.root.branch) work.notice(`The tree is a single leaf: ${explain(model.stump, rules, rows.count)}.`);
  const statistics = await treeStatistics(work, model, data, rows, level);

  work.progress('writing');
  const params = new Map(settings)
    .set('execution', execution)
    .set('rowsused', String(rows.count))
    .set('rowsskipped', String(rows.skipped));
  await saveModel(work.engine, slot, treeContent(model, params, { ...statistics, ...path }));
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

function namesOf({ id, target }: TrainingData): Pick<TreeModel, 'idName' | 'target'> {
  return { idName: id.name, target: modelColumnOf(target) };
}

function modelOf(data: TrainingData, tree: LabelledTree): TreeModel & LabelledTree {
  return {
    ...tree,
    ...namesOf(data),
    columns: data.fields.map(modelColumnOf),
    inputs: data.inputs.map((input, index) => ({ ...modelColumnOf(input), labels: tree.labels[index] })),
    targetType: data.target.column.nativeType,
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
