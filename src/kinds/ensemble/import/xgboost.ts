// Reads the JSON that XGBoost's save_model writes, from version 1.7.
import type { LinkFunction } from '../../../algorithms/ensemble/ensemble.js';
import { shorten } from '../../../base/wording.js';
import {
  type BoosterObjective,
  type BoosterTree,
  type ForeignBooster,
  isIndex,
  malformed,
  unsupported,
} from './booster.js';
import { xgboostThreshold } from './thresholds.js';
import { xgboostCategories } from './xgboost-categories.js';
import { JsonPart } from './xgboost-json.js';

const LIBRARY = 'XGBoost';

const OBJECTIVES: Readonly<Partial<Record<LinkFunction, readonly string[]>>> = {
  identity: [
    ...['squarederror', 'squaredlogerror', 'absoluteerror', 'pseudohubererror', 'quantileerror'].map(
      (loss) => `reg:${loss}`,
    ),
    ...['rank:pairwise', 'rank:ndcg', 'rank:map', 'binary:logitraw'],
  ],
  log: ['count:poisson', 'reg:gamma', 'reg:tweedie', 'survival:cox', 'survival:aft'],
  logit: ['binary:logistic', 'reg:logistic'],
  softmax: ['multi:softprob', 'multi:softmax'],
  hinge: ['binary:hinge'],
};

export function readXgboost(text: string): ForeignBooster {
  const document = JsonPart.parse(text);
  const learner = document.get('learner');
  const params = learner.get('learner_model_param');
  const booster = learner.get('gradient_booster');
  const kind = booster.get('name').text();
  if (kind !== 'gbtree' && kind !== 'dart')
    throw unsupported(LIBRARY, `has the booster ${shorten(kind)}`, 'Use gbtree or dart.');
  if ((params.optional('num_target')?.count() ?? 1) > 1) {
    throw unsupported(LIBRARY, 'predicts several targets or quantiles at once', 'Train a model for each.');
  }
  const scoreCount = Math.max(1, params.get('num_class').count());
  const objective = objectiveOf(learner.get('objective').get('name').text(), scoreCount);
  const model = (booster.optional('gbtree') ?? booster).get('model');
  const counts = model.get('gbtree_model_param');
  const trees = model.get('trees').parts();
  if (trees.length !== counts.get('num_trees').count())
    throw malformed(LIBRARY, 'it does not have as many trees as it says');
  const outputs = model.get('tree_info').numbers(trees.length);
  const weights = (
    kind === 'dart' && booster.optional('gbtree') ? booster.get('weight_drop') : model.optional('weight_drop')
  )?.numbers(trees.length);
  const names = learner
    .optional('feature_names')
    ?.parts()
    .map((name) => name.text());
  const attributes = learner.optional('attributes');
  const bestIteration = attributes?.optional('best_iteration')?.count();
  return {
    library: LIBRARY,
    objective,
    base: baseOf(params.get('base_score'), objective.link),
    averages: false,
    featureCount: params.get('num_feature').count(),
    featureNames: names?.length ? names : undefined,
    rounding: 'floor',
    trees: trees.map((tree, at) => treeOf(tree, outputs[at], Math.fround(weights?.[at] ?? 1))),
    treesPerRound: scoreCount * (counts.optional('num_parallel_tree')?.count() ?? 1),
    // Booster.predict uses all rounds, while the classes for scikit-learn stop at the best.
    best:
      bestIteration === undefined
        ? undefined
        : { rounds: bestIteration + 1, isUsed: attributes?.optional('scikit_learn') !== undefined },
    categories: (given) => xgboostCategories(model, document.get('version').numbers(3), given),
  };
}

function objectiveOf(name: string, scoreCount: number): BoosterObjective {
  const link = (Object.keys(OBJECTIVES) as LinkFunction[]).find((known) => OBJECTIVES[known]?.includes(name));
  if (!link) throw unsupported(LIBRARY, `has the objective ${shorten(name)}`, 'The manual lists those that can.');
  if (link === 'softmax') return { name, link, classCount: scoreCount };
  if (scoreCount > 1)
    throw unsupported(LIBRARY, `has ${scoreCount} scores under the objective ${name}`, 'Use multi:softprob.');
  if (name === 'binary:logistic' || name === 'binary:hinge') return { name, link, classCount: 2 };
  return { name, link, scoresLogOdds: name === 'reg:logistic' || name === 'binary:logitraw' };
}

/** The file has a prediction, and not a score. From 3.1 it is a list, with one for each class. */
function baseOf(part: JsonPart, link: LinkFunction): number[] {
  return part
    .text()
    .replace(/^\[(.*)\]$/, '$1')
    .split(',')
    .map((written) => {
      const base = Math.fround(Number(written || Number.NaN));
      return link === 'logit' ? Math.log(base / (1 - base)) : link === 'log' ? Math.log(base) : base;
    });
}

function treeOf(tree: JsonPart, output: number, weight: number): BoosterTree {
  if ((tree.get('tree_param').optional('size_leaf_vector')?.count() ?? 0) > 1) {
    throw unsupported(LIBRARY, 'has vector leaves', 'Train it with multi_strategy="one_output_per_tree".');
  }
  const left = tree.get('left_children').numbers();
  const [right, features, conditions, defaultLeft, types, gains, covers] = [
    'right_children',
    'split_indices',
    'split_conditions',
    'default_left',
    'split_type',
    'loss_changes',
    'sum_hessian',
  ].map((key) => tree.get(key).numbers(left.length));
  const codesAt = setsOf(tree);
  return {
    output,
    nodeCount: left.length,
    node(id) {
      const cover = covers[id];
      if (left[id] === -1) return { cover, value: weight * Math.fround(conditions[id]) };
      const [feature, gain, missingLeft] = [features[id], gains[id], defaultLeft[id] === 1];
      if (types[id] === 0) {
        const test = { atMost: xgboostThreshold(conditions[id]) };
        return { cover, gain, feature, test, missingPasses: missingLeft, children: [left[id], right[id]] };
      }
      // The categories in a set go right.
      return {
        cover,
        gain,
        feature,
        test: { codes: codesAt(id) },
        missingPasses: !missingLeft,
        children: [right[id], left[id]],
      };
    },
  };
}

function setsOf(tree: JsonPart): (node: number) => number[] {
  const [codes, nodes] = ['categories', 'categories_nodes'].map((key) => tree.get(key).numbers());
  const [starts, sizes] = ['categories_segments', 'categories_sizes'].map((key) => tree.get(key).numbers(nodes.length));
  const places = new Map(nodes.map((node, at) => [node, at]));
  return (node) => {
    const at = places.get(node) ?? -1;
    if (!isIndex(starts[at], codes.length + 1) || !isIndex(sizes[at], codes.length - starts[at] + 1)) {
      throw tree.fault(`has no categories for its node ${node}`);
    }
    return codes.slice(starts[at], starts[at] + sizes[at]);
  };
}
