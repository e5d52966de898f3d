import { counted, rounded } from '../../base/wording.js';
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
import { bytesToGrow, readAndGrow } from './grow-in-memory.js';
import type { TreeAlgorithm, TreeModel } from './model.js';
import { growInEngine } from './pushdown/grow.js';
import { treeStatistics } from './statistics.js';
import { treeContent, treeSuffixes } from './store.js';
import { resolveTrainingData, type TrainingKeys, trainingRows } from './training-data.js';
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
}

/** Grows, prunes and stores a tree, and gives its number of nodes. `settings` are recorded with it. */
export async function trainTree(
  work: Work,
  algorithm: TreeAlgorithm,
  request: TreeRequest,
  settings: Params,
): Promise<number> {
  const { engine } = work;
  const { valtable, replace, statistics: level } = request;
  const data = await resolveTrainingData(work, algorithm, request);
  const names = { idName: data.id.name, target: modelColumnOf(data.target) };
  const validation = valtable && (await prepareValidation(work, { valtable, weights: request.valweights }, names));
  const reads = [...data.reads, ...(validation?.reads ?? [])];
  const slot = await planModel(engine, request.model, {
    algorithm,
    suffixes: treeSuffixes(algorithm, level),
    replace,
    reads,
  });
  const rows = await trainingRows(work, data);

  const rules: GrowthRules = {
    measure: request.eval,
    minImprove: request.minimprove,
    minSplit: request.minsplit,
    minLeaf: request.minleaf,
    maxDepth: request.maxdepth,
    subsets: request.nomsplit === 'subset',
    columnWeights: data.inputs.map(({ weight }) => weight),
  };
  const execution = chooseExecution(work, request.execution, bytesToGrow(work, data, rows));
  const grow = execution === 'memory' ? readAndGrow : growInEngine;
  const { root, stump, classes, labels } = await grow(work, data, rows, rules);
  for (const [index, input] of data.inputs.entries()) warnIfNearlyUnique(work, input, labels[index].length, rows.count);
  if (stump) work.notice(`The tree is a single leaf: ${explain(stump, rules, rows.count)}.`);
  const model: TreeModel = {
    ...names,
    root,
    classes,
    columns: data.fields.map(modelColumnOf),
    inputs: data.inputs.map((input, index) => ({ ...modelColumnOf(input), labels: labels[index] })),
    targetType: data.target.column.nativeType,
  };
  if (validation) await pruneTree(work, model, validation, request.qmeasure ?? 'Acc');
  if (!stump && !root.branch)
    work.notice('The tree is a single leaf: pruning found no split that does better on the validation rows.');
  const statistics = await treeStatistics(work, model, data, rows, level);

  work.progress('writing');
  const params = new Map(settings)
    .set('execution', execution)
    .set('rowsused', String(rows.count))
    .set('rowsskipped', String(rows.skipped));
  await saveModel(engine, slot, treeContent(model, params, statistics));
  return nodesOf(root).length;
}

function explain(reason: StopReason, rules: GrowthRules, rowCount: number): string {
  switch (reason.rule) {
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
