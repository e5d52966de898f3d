// The tests of a tree as text that reads as SQL.

import {
  FEWEST_DIGITS,
  type Split,
  type ThresholdSplit,
  type TreeNode,
  valuesSentLeft,
} from '../../algorithms/tree/tree.js';
import type { ModelColumn } from '../../models/model-columns.js';
import { labelText, timeText } from '../../models/printed-values.js';
import { showIdentifier } from '../../sql/names.js';
import type { TreeInput, TreeModel } from './model.js';

/** What the splits on a path leave of one input's values. */
export interface Constraint {
  readonly above?: ThresholdSplit;
  readonly atMost?: ThresholdSplit;
  /** Absent while any value but the excluded ones will do. */
  readonly allowed?: readonly string[];
  readonly excluded: readonly string[];
  readonly missing: boolean;
}

type Constraints = ReadonlyMap<number, Constraint>;

export const ANYTHING: Constraint = { excluded: [], missing: true };

/** The test for entering one side of a split, for a value that is not missing. */
export function testText(input: TreeInput, split: Split, left: boolean): string {
  return describe(input, { ...narrow(ANYTHING, input, split, left), missing: false });
}

/** The same with the missing values, where they go to that side. */
export function branchText({ inputs }: TreeModel, split: Split, left: boolean): string {
  const test = testText(inputs[split.input], split, left);
  return split.missingLeft === left && !partsMissing(split) ? `${test} or missing` : test;
}

/** The leaves from left to right, each with the condition that its rows meet. All the tests of one input are merged. */
export function* leafRules({ root, inputs }: TreeModel): Generator<[leaf: TreeNode, rule: string]> {
  const open: [TreeNode, Constraints][] = [[root, new Map()]];
  for (let next = open.pop(); next; next = open.pop()) {
    const [node, constraints] = next;
    if (!node.branch) {
      const parts = [...constraints].map(([input, constraint]) => describe(inputs[input], constraint));
      yield [node, parts.join(' AND ') || 'TRUE'];
      continue;
    }
    const { split, left, right } = node.branch;
    for (const child of [right, left]) {
      const narrowed = narrow(constraints.get(split.input) ?? ANYTHING, inputs[split.input], split, child === left);
      open.push([child, new Map(constraints).set(split.input, narrowed)]);
    }
  }
}

/** Whether the split only tells missing values from all others. */
function partsMissing(split: Split): boolean {
  return split.kind === 'threshold' && split.threshold === Number.MAX_VALUE && !split.missingLeft;
}

/** A split lower down lies within what the splits above it left, so the latest bound is the tightest. */
export function narrow(before: Constraint, { labels }: TreeInput, split: Split, left: boolean): Constraint {
  const after = { ...before, missing: before.missing && split.missingLeft === left };
  if (partsMissing(split)) return left ? after : { ...after, allowed: [] };
  if (split.kind === 'threshold') return left ? { ...after, atMost: split } : { ...after, above: split };
  const values = valuesSentLeft(split).map((value) => labels[value]);
  if (left) return { ...after, allowed: values };
  const gone = new Set(values);
  return {
    ...after,
    allowed: before.allowed?.filter((label) => !gone.has(label)),
    excluded: [...before.excluded, ...values],
  };
}

function describe(input: TreeInput, { above, atMost, allowed, excluded, missing }: Constraint): string {
  const name = showIdentifier(input.name);
  if (allowed?.length === 0) return `${name} IS NULL`;
  const among = (labels: readonly string[], one: string, many: string): string => {
    const texts = labels.map((label) => labelText(input, label));
    return texts.length === 1 ? `${one} ${texts[0]}` : `${many} (${texts.join(', ')})`;
  };
  const tests = [
    above && boundText(input, above, '>', '>='),
    atMost && boundText(input, atMost, '<=', '<'),
    allowed ? among(allowed, '=', 'IN') : excluded.length > 0 && among(excluded, '<>', 'NOT IN'),
  ].flatMap((test) => (test ? [`${name} ${test}`] : []));
  const present = tests.join(' AND ') || `${name} IS NOT NULL`;
  return missing ? `(${present} OR ${name} IS NULL)` : present;
}

function boundText(input: ModelColumn, split: ThresholdSplit, usual: string, roundedUp: string): string {
  const { text, isTime, isRoundedUp } = shownBound(input, split);
  return `${isRoundedUp ? roundedUp : usual} ${isTime ? `'${text}'` : text}`;
}

/** A threshold that is rounded up lies on the right of the split itself, which the operator must then show. */
export function shownBound(
  column: ModelColumn,
  { threshold, digits }: ThresholdSplit,
): { text: string; isTime: boolean; isRoundedUp: boolean } {
  const time = timeText(column, threshold);
  if (time) return { text: time, isTime: true, isRoundedUp: false };
  const shown = digits === undefined ? threshold : Number(threshold.toPrecision(digits));
  return { text: String(shown), isTime: false, isRoundedUp: shown > threshold };
}

/** The digits that `testText` gave a threshold, if this is still its text. A model's tables may have been edited. */
export function digitsShown(test: string, threshold: number): number | undefined {
  const shown = Number(test.slice(test.lastIndexOf(' ')));
  if (!Number.isFinite(shown)) return undefined;
  const digits = Math.max(FEWEST_DIGITS, shown.toExponential().replace(/e.*|\D/g, '').length);
  return Number(threshold.toPrecision(digits)) === shown ? digits : undefined;
}
