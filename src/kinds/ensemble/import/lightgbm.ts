// Reads the text that LightGBM's save_model writes.
import { type LinkFunction, MOST_NODES } from '../../../algorithms/ensemble/ensemble.js';
import { shorten } from '../../../base/wording.js';
import {
  type BoosterObjective,
  type BoosterTree,
  type ForeignBooster,
  isIndex,
  malformed,
  requireFewInputs,
  requireRoomFor,
  requireRoomForMembers,
  unsupported,
} from './booster.js';
import { lightgbmCategories } from './lightgbm-categories.js';
import { TextBlock } from './lightgbm-text.js';
import { lightgbmThreshold } from './thresholds.js';

const LIBRARY = 'LightGBM';

const OBJECTIVES: Readonly<Partial<Record<LinkFunction, readonly string[]>>> = {
  identity: ['regression', 'regression_l1', 'huber', 'fair', 'quantile', 'mape', 'lambdarank', 'rank_xendcg', 'custom'],
  log: ['poisson', 'gamma', 'tweedie'],
  logit: ['binary', 'cross_entropy'],
  softmax: ['multiclass'],
  logits: ['multiclassova'],
  softplus: ['cross_entropy_lambda'],
};

/** The bits of `decision_type`. Two more, above these, say what is missing. */
const [CATEGORICAL, DEFAULT_LEFT] = [1, 2];
const [NOTHING_IS_MISSING, ZERO_IS_MISSING] = [0, 1];

export function readLightgbm(written: string): ForeignBooster {
  const text = written.replaceAll('\r\n', '\n');
  const end = text.indexOf('\nend of trees\n');
  const tail = new TextBlock(text.slice(end), 'the end');
  // Only Python adds the categories, after the parameters.
  if (end < 0 || (tail.after('pandas_categorical:') === undefined && !text.trimEnd().endsWith('\nend of parameters'))) {
    throw malformed(LIBRARY, 'it is cut short');
  }
  const [first, ...blocks] = text.slice(0, end).split('\nTree=', MOST_NODES + 2);
  const header = new TextBlock(first, 'the header');
  if (header.after('tree_sizes=') !== undefined) header.words('tree_sizes', blocks.length);
  const scoreCount = header.count('num_tree_per_iteration');
  const { objective, slope } = objectiveOf(header.after('objective=') ?? 'custom', scoreCount);
  const featureCount = header.count('max_feature_idx') + 1;
  requireFewInputs(featureCount);
  const names = header.words('feature_names', featureCount);
  let nodes = 0;
  const trees = blocks.map((block, at) => {
    const tree = new TextBlock(block, `Tree=${at}`);
    if (!block.startsWith(`${at}\n`)) throw tree.fault('is missing');
    nodes += 2 * tree.count('num_leaves') - 1;
    requireRoomFor(nodes);
    return treeOf(tree, at % scoreCount, slope);
  });
  return {
    library: LIBRARY,
    objective,
    base: [0],
    averages: header.after('average_output') !== undefined,
    featureCount,
    featureNames: names.every((name, at) => name === `Column_${at}`) ? undefined : names,
    rounding: 'truncate',
    trees,
    treesPerRound: scoreCount,
    categories: (given) => lightgbmCategories(header.words('feature_infos', featureCount), tail, given),
  };
}

/** Scores times `slope` are log odds, where the objective has a `sigmoid`. */
function objectiveOf(line: string, scoreCount: number): { objective: BoosterObjective; slope: number } {
  const [name, ...options] = line.trim().split(' ', 10);
  const link = (Object.keys(OBJECTIVES) as LinkFunction[]).find((known) => OBJECTIVES[known]?.includes(name));
  if (!link) throw unsupported(LIBRARY, `has the objective ${shorten(name)}`, 'The manual lists those that can.');
  const hasSlope = name === 'binary' || link === 'logits';
  const slope = hasSlope
    ? Number(options.find((option) => option.startsWith('sigmoid:'))?.slice('sigmoid:'.length))
    : 1;
  if (!(slope > 0)) throw malformed(LIBRARY, 'its objective has no sigmoid');
  if (link === 'softmax' || link === 'logits') return { objective: { name, link, classCount: scoreCount }, slope };
  if (scoreCount !== 1)
    throw unsupported(LIBRARY, `has ${scoreCount} scores under the objective ${name}`, 'Use multiclass.');
  if (name === 'binary') return { objective: { name, link, classCount: 2 }, slope };
  if (link === 'identity' && options.includes('sqrt'))
    return { objective: { name: `${name} sqrt`, link: 'sqrt' }, slope };
  return { objective: { name, link, scoresLogOdds: link === 'logit' }, slope };
}

/** The file numbers splits and leaves apart. Here the leaves follow the splits. */
function treeOf(tree: TextBlock, output: number, slope: number): BoosterTree {
  if (tree.after('is_linear=') === '1')
    throw unsupported(LIBRARY, 'has linear leaves', 'Train it without linear_tree.');
  const leafCount = tree.count('num_leaves');
  if (leafCount === 0) throw tree.fault('has no leaves');
  const splitCount = leafCount - 1;
  const values = tree.numbers('leaf_value', leafCount);
  const leafCovers = splitCount > 0 ? tree.numbers('leaf_count', leafCount) : [Number(tree.after('leaf_count=') ?? 0)];
  const [features, gains, thresholds, types, left, right, covers] = [
    'split_feature',
    'split_gain',
    'threshold',
    'decision_type',
    'left_child',
    'right_child',
    'internal_count',
  ].map((key) => (splitCount > 0 ? tree.numbers(key, splitCount) : []));
  const codesOf = setsOf(tree);
  const idOf = (child: number): number =>
    child < 0 ? splitCount - child - 1 : child < splitCount ? child : Number.NaN;
  return {
    output,
    nodeCount: splitCount + leafCount,
    node(id) {
      if (id >= splitCount) return { cover: leafCovers[id - splitCount], value: slope * values[id - splitCount] };
      const [cover, gain, feature, type] = [covers[id], gains[id], features[id], types[id]];
      if (!isIndex(type, 12)) throw tree.fault('has an unknown decision_type');
      const children = [idOf(left[id]), idOf(right[id])] as const;
      if (type & CATEGORICAL)
        return { cover, gain, feature, children, test: { codes: codesOf(thresholds[id]) }, missingPasses: false };
      const [atMost, missing] = [lightgbmThreshold(thresholds[id]), type >> 2];
      // Where training saw no missing value, one counts as zero.
      const missingPasses = missing === NOTHING_IS_MISSING ? atMost >= 0 : (type & DEFAULT_LEFT) > 0;
      return {
        cover,
        gain,
        feature,
        children,
        test: { atMost },
        missingPasses,
        zeroIsMissing: missing === ZERO_IS_MISSING,
      };
    },
  };
}

/** A set is a run of 32-bit words, with a bit for each code. */
function setsOf(tree: TextBlock): (set: number) => number[] {
  const count = tree.count('num_cat');
  const bounds = count > 0 ? tree.numbers('cat_boundaries', count + 1) : [0];
  if (!bounds.every((bound, at) => isIndex(bound, 2 ** 31) && bound >= (bounds[at - 1] ?? 0)))
    throw tree.fault('has wrong cat_boundaries');
  const words = count > 0 ? tree.numbers('cat_threshold', bounds[count]) : [];
  if (!words.every((word) => isIndex(word, 2 ** 32))) throw tree.fault('has a wrong cat_threshold');
  // Sets are decoded once, so that splits which share a long one cannot make the work grow faster than the file.
  const decoded: number[][] = [];
  return (set) => {
    if (!isIndex(set, count)) throw tree.fault('has a split by categories that it does not hold');
    decoded[set] ??= setBits(words.slice(bounds[set], bounds[set + 1]));
    return decoded[set];
  };
}

function setBits(words: readonly number[]): number[] {
  const bits: number[] = [];
  for (const [at, word] of words.entries()) {
    for (let rest = word, bit = 32 * at; rest > 0; rest >>>= 1, bit++) if (rest & 1) bits.push(bit);
    requireRoomForMembers(bits.length);
  }
  return bits;
}
