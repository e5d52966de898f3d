// One tree in LightGBM's text, which numbers splits and leaves apart.
import { nodeMeans, type ScoreTree } from '../../../algorithms/shap/score-trees.js';
import { type LightgbmFeature, othersGoLeft } from './features.js';

/** The bits of `decision_type`. */
const [CATEGORICAL, DEFAULT_LEFT, ZERO_IS_MISSING, NAN_IS_MISSING] = [1, 2, 4, 8];
const MOST_COUNT = 2 ** 31 - 1;

/** `shift` is added to every leaf. */
export function treeLines(tree: ScoreTree, shift: number, features: readonly LightgbmFeature[]): string[] {
  const { left, input, threshold, missingLeft, sets, size } = tree;
  const [splits, leaves]: number[][] = [[], []];
  const numbers = left.map((child, node) => (child > 0 ? splits.push(node) - 1 : -leaves.push(node)));
  const [means, counts] = [nodeMeans(tree), wholeCounts(tree, leaves)];
  const bitSets = new Map(splits.filter((node) => sets.has(node)).map((node, at) => [node, at]));
  const words = [...bitSets.keys()].map((node) => bitsOf(listedCodes(features[input[node]], tree, node)));
  // LightGBM always sends unlisted values right.
  const isMirrored = (node: number): boolean => sets.has(node) && othersGoLeft(features[input[node]], tree, node);
  const decisionType = (node: number): number =>
    sets.has(node)
      ? CATEGORICAL | NAN_IS_MISSING
      : (missingLeft[node] * DEFAULT_LEFT) |
        (features[input[node]].input.reading === 'nonzero' ? ZERO_IS_MISSING : NAN_IS_MISSING);
  const gain = (node: number): number => {
    const [a, b] = [left[node], left[node] + 1];
    return Math.min(1e38, ((size[a] * size[b]) / (size[a] + size[b])) * (means[a] - means[b]) ** 2 || 0);
  };
  let boundary = 0;
  const arrays = {
    num_leaves: [leaves.length],
    num_cat: [words.length],
    split_feature: splits.map((node) => input[node]),
    split_gain: splits.map(gain),
    threshold: splits.map((node) => bitSets.get(node) ?? threshold[node]),
    decision_type: splits.map(decisionType),
    left_child: splits.map((node) => numbers[left[node] + Number(isMirrored(node))]),
    right_child: splits.map((node) => numbers[left[node] + Number(!isMirrored(node))]),
    leaf_value: leaves.map((node) => shift + means[node]),
    leaf_weight: leaves.map((node) => size[node]),
    leaf_count: leaves.map((node) => counts[node]),
    internal_value: splits.map((node) => shift + means[node]),
    internal_weight: splits.map((node) => size[node]),
    internal_count: splits.map((node) => counts[node]),
    ...(words.length > 0 && {
      cat_boundaries: [0, ...words.map(({ length }) => (boundary += length))],
      cat_threshold: words.flatMap((set) => [...set]),
    }),
    is_linear: [0],
    shrinkage: [1],
  };
  return Object.entries(arrays).map(([key, values]) => `${key}=${values.join(' ').replaceAll('Infinity', 'inf')}`);
}

/** LightGBM's contributions weigh by counts of 32 bits, and divide by them. Other sizes are scaled to fill that range. */
function wholeCounts({ left, size }: ScoreTree, leaves: readonly number[]): Float64Array {
  const total = leaves.reduce((sum, leaf) => sum + size[leaf], 0);
  const fits = total <= MOST_COUNT && leaves.every((leaf) => Number.isInteger(size[leaf]) && size[leaf] > 0);
  const scaled = (weight: number): number => Math.floor((weight / total) * (MOST_COUNT - leaves.length)) || 1;
  const counts = new Float64Array(left.length);
  for (let node = left.length - 1; node >= 0; node--) {
    if (left[node] > 0) counts[node] = counts[left[node]] + counts[left[node] + 1];
    else counts[node] = fits ? size[node] : scaled(size[node]);
  }
  return counts;
}

/** The codes on the side of a split that unlisted values do not take. */
function listedCodes(feature: LightgbmFeature, tree: ScoreTree, node: number): number[] {
  const { codes, missing } = feature;
  const members = tree.sets.get(node) ?? [];
  if (othersGoLeft(feature, tree, node)) {
    const left = new Set(members);
    return codes.filter((_, value) => !left.has(value));
  }
  return [...members.map((value) => codes[value]), ...(missing && tree.missingLeft[node] ? [missing.code] : [])];
}

function bitsOf(codes: readonly number[]): Uint32Array {
  const words = new Uint32Array(1 + (codes.reduce((a, b) => Math.max(a, b), 0) >> 5));
  for (const code of codes) words[code >> 5] |= 1 << code;
  return words;
}
