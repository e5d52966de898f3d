// A model's inputs as LightGBM knows them: by position, and a nominal one's values by their codes.
import type { ScoreTree } from '../../../algorithms/shap/score-trees.js';
import { clamp } from '../../../base/floats.js';
import { isNumeric } from '../../../engines/types.js';
import type { TreeSums } from '../../kind.js';
import type { LabelledInput } from '../../model-columns.js';
import { holdsCodes, NEARLY_ZERO } from '../../readings.js';

const MISSING = '(missing)';

export interface LightgbmFeature {
  readonly input: LabelledInput;
  /** By label. A continuous input has none. */
  readonly codes: readonly number[];
  /** LightGBM sends missing values where it sends unlisted ones. If some split parts them, the missing get this category. */
  missing?: { readonly label: string; readonly code: number };
  /** Of its thresholds. */
  range?: readonly [least: number, most: number];
  /** Whether it is split among numbers that LightGBM takes for zero. */
  splitsNearZero?: true;
}

export function featuresOf({ scores, inputs }: TreeSums): LightgbmFeature[] {
  const features = inputs.map((input) => ({
    input,
    codes: holdsCodes(input) ? input.labels.map(Number) : [...input.labels.keys()],
  }));
  for (const tree of scores.flatMap(({ trees }) => trees)) {
    for (let node = 0; node < tree.left.length; node++)
      if (tree.left[node] > 0) noteSplit(features[tree.input[node]], tree, node);
  }
  return features;
}

function noteSplit(feature: LightgbmFeature, tree: ScoreTree, node: number): void {
  const { labels, nominal } = feature.input;
  if (nominal) {
    if (feature.missing || Boolean(tree.missingLeft[node]) === othersGoLeft(feature, tree, node)) return;
    let label = MISSING;
    while (labels.includes(label)) label = `(${label})`;
    feature.missing = { label, code: labels.length };
    return;
  }
  const threshold = tree.threshold[node];
  const [least, most] = feature.range ?? [threshold, threshold];
  feature.range = [Math.min(least, threshold), Math.max(most, threshold)];
  if (threshold !== 0 && Math.abs(threshold) < NEARLY_ZERO) feature.splitsNearZero = true;
}

/** Whether a split by a set sends left the values that the model has no label for. */
export function othersGoLeft({ input }: LightgbmFeature, { sets }: ScoreTree, node: number): boolean {
  return holdsCodes(input) && sets.get(node)?.includes(0) === true;
}

/** LightGBM parts names at blanks, and its JSON does not escape them. */
export function featureNames(features: readonly LightgbmFeature[]): string[] {
  const taken = new Set<string>();
  return features.map(({ input }) => {
    let name = input.name.replace(/[\s\p{Cc}",:\\[\]{}]/gu, '_');
    while (taken.has(name)) name += '_';
    taken.add(name);
    return name;
  });
}

export function featureInfo({ input, codes, missing, range }: LightgbmFeature): string {
  if (input.nominal) return [-1, ...codes.filter((code) => code >= 0), ...(missing ? [missing.code] : [])].join(':');
  return range ? `[${range.map((end) => clamp(end, -Number.MAX_VALUE, Number.MAX_VALUE)).join(':')}]` : 'none';
}

/** The JSON by which LightGBM codes the category columns of a pandas frame. Numbers keep all their digits. */
export function pandasCategories(features: readonly LightgbmFeature[]): string {
  const lists = features
    .filter(({ input }) => input.nominal && !holdsCodes(input))
    .map(({ input: { type, labels }, missing }) => {
      const isBare = (label: string): boolean =>
        type.kind === 'boolean' ? /^(true|false)$/.test(label) : isNumeric(type) && /^-?\d/.test(label);
      const values = labels.map((label) => (isBare(label) ? label : asciiJson(label)));
      return `[${[...values, ...(missing ? [asciiJson(missing.label)] : [])].join(', ')}]`;
    });
  return lists.length > 0 ? `[${lists.join(', ')}]` : 'null';
}

function asciiJson(text: string): string {
  return JSON.stringify(text).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
