// Trees and ensembles in the text that LightGBM saves and loads.
import { EMPTY_TREE } from '../../../algorithms/shap/score-trees.js';
import { EspalierError } from '../../../base/errors.js';
import { enforceLimit, LIMITS } from '../../../base/limits.js';
import type { Task } from '../../../base/task.js';
import { listOf } from '../../../base/wording.js';
import { showIdentifier } from '../../../sql/names.js';
import type { TreeSums } from '../../kind.js';
import { holdsCodes } from '../../readings.js';
import type { ReadableModel } from '../../stored-model.js';
import { featureInfo, featureNames, featuresOf, type LightgbmFeature, pandasCategories } from './features.js';
import { treeLines } from './tree.js';

export async function modelAsLightgbm(task: Pick<Task, 'notice'>, stored: ReadableModel): Promise<string> {
  const { kind, algorithm } = stored;
  const name = showIdentifier(stored.name);
  if (!kind.trees) {
    const message = `${name} is a ${algorithm} model, and LightGBM's format holds only trees. Use EXPORT_PMML or EXPORT_SQL.`;
    throw new EspalierError('WRONG_MODEL_KIND', message);
  }
  const model = (await kind.trees()).treeSums(await kind.fromTables(stored));
  const features = featuresOf(model);
  const objective = objectiveOf(name, model);
  refuseOtherCodes(name, features);
  noteDifferences(task, features);
  const trees = treeBlocks(model, features);
  const scores = model.scores.length;
  const header = [
    'tree',
    'version=v4',
    `num_class=${scores}`,
    `num_tree_per_iteration=${scores}`,
    'label_index=0',
    `max_feature_idx=${features.length - 1}`,
    ...(objective ? [`objective=${objective}`] : []),
    `feature_names=${featureNames(features).join(' ')}`,
    `feature_infos=${features.map(featureInfo).join(' ')}`,
    `tree_sizes=${trees.map(({ length }) => length).join(' ')}`,
  ];
  return `${header.join('\n')}\n\n${trees.join('')}end of trees\n\npandas_categorical:${pandasCategories(features)}`;
}

/** Without one, LightGBM gives the scores as they are, as it must for the probabilities of several classes. */
function objectiveOf(name: string, { link, scores: { length }, classes }: TreeSums): string {
  const objectives: Partial<Record<string, string>> = {
    identity: length === 1 ? 'regression' : '',
    log: 'poisson',
    logit: classes ? 'binary sigmoid:1' : 'cross_entropy',
    softmax: `multiclass num_class:${length}`,
    logits: `multiclassova num_class:${length} sigmoid:1`,
    softplus: 'cross_entropy_lambda',
    sqrt: 'regression sqrt',
  };
  const objective = objectives[link];
  if (objective === undefined) throw unfaithful(name, `it has no objective with the link ${link}`);
  return objective;
}

/**
 * A round has one tree for each score, and the first round carries the constants. A forest is written as a sum too,
 * since LightGBM's `average_output` leaves its contributions undivided.
 */
function treeBlocks({ scores }: TreeSums, features: readonly LightgbmFeature[]): string[] {
  const rounds = Math.max(1, ...scores.map(({ trees }) => trees.length));
  const blocks: string[] = [];
  let bytes = 0;
  for (let round = 0; round < rounds; round++) {
    for (const { constant, trees } of scores) {
      const lines = treeLines(trees[round] ?? EMPTY_TREE, round === 0 ? constant : 0, features);
      const block = `Tree=${blocks.length}\n${lines.join('\n')}\n\n\n`;
      bytes += block.length;
      enforceLimit(bytes, LIMITS.modelDocument, "bytes in LightGBM's text", 'Export a smaller model.');
      blocks.push(block);
    }
  }
  return blocks;
}

function refuseOtherCodes(name: string, features: readonly LightgbmFeature[]): void {
  const coded = features.find(({ input, missing }) => input.reading === 'floor' || (holdsCodes(input) && missing));
  if (coded)
    throw unfaithful(name, `it reads the category codes in ${showIdentifier(coded.input.name)} otherwise than XGBoost`);
}

function unfaithful(name: string, reason: string): EspalierError {
  return new EspalierError(
    'NOT_SUPPORTED',
    `LightGBM cannot give the scores of ${name}, since ${reason}. Use EXPORT_SQL.`,
  );
}

function noteDifferences(task: Pick<Task, 'notice'>, features: readonly LightgbmFeature[]): void {
  const filled = features.flatMap(({ input, missing }) =>
    missing ? `'${missing.label}' (code ${missing.code}) in ${showIdentifier(input.name)}` : [],
  );
  if (filled.length > 0) {
    task.notice(
      `This model tells missing values from unlisted ones, and LightGBM does not. Give it missing values as a category: ${listOf(filled)}.`,
    );
  }
  const tiny = features.filter(({ splitsNearZero }) => splitsNearZero).map(({ input }) => showIdentifier(input.name));
  if (tiny.length > 0)
    task.notice(
      `LightGBM takes numbers within 1e-35 of zero for zero, so it may score such values of ${listOf(tiny)} differently.`,
    );
}
