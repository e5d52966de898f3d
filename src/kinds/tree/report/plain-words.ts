// The tests of a tree as a reader who knows no SQL would say them.
import type { Split, ThresholdSplit, TreeNode } from '../../../algorithms/tree/tree.js';
import { listOf } from '../../../base/wording.js';
import { ANYTHING, type Constraint, narrow, shownBound } from '../conditions.js';
import type { TreeInput, TreeModel } from '../model.js';

const SECONDS_IN_DAY = 86_400;
/** For the lower and the upper bound: the usual words, and those for a threshold that was rounded up. */
const BOUND_WORDS = {
  number: { above: ['above', 'at least'], atMost: ['at most', 'below'] },
  time: { above: ['after'], atMost: ['no later than'] },
};

export class PlainWords {
  /** `complete` names the inputs that no training row lacked, for which "or missing" would only be noise. */
  constructor(
    readonly model: TreeModel,
    private readonly complete: ReadonlySet<string>,
  ) {}

  /** A phrase for each input on the way to a node, by the input's index. All the tests of one input are merged. */
  rule({ id }: TreeNode): Map<number, string> {
    const { root, inputs } = this.model;
    const constraints = new Map<number, Constraint>();
    let { branch } = root;
    // After its first, the binary digits of an id are the turns that lead to the node.
    for (const turn of id.toString(2).slice(1)) {
      const { split, left, right } = branch as NonNullable<TreeNode['branch']>;
      const before = constraints.get(split.input) ?? ANYTHING;
      constraints.set(split.input, narrow(before, inputs[split.input], split, turn === '0'));
      branch = (turn === '0' ? left : right).branch;
    }
    const phrases = new Map<number, string>();
    for (const [at, constraint] of constraints) {
      const { test, orMissing } = this.describe(inputs[at], constraint);
      phrases.set(at, `${inputs[at].name} ${test}${orMissing ? ', or missing' : ''}`);
    }
    return phrases;
  }

  /** What follows the input's name in the test for entering one side of a split. */
  entry(split: Split, left: boolean, shorten?: (label: string) => string): { test: string; orMissing: boolean } {
    const input = this.model.inputs[split.input];
    return this.describe(input, narrow(ANYTHING, input, split, left), shorten);
  }

  private describe(
    input: TreeInput,
    { above, atMost, allowed, excluded, missing }: Constraint,
    shorten: (label: string) => string = String,
  ): { test: string; orMissing: boolean } {
    if (allowed?.length === 0) return { test: 'is missing', orMissing: false };
    const anyOf = (labels: readonly string[]): string =>
      listOf(
        labels.map((label) => unmistakable(shorten(label))),
        'or',
        labels.length,
      );
    const tests = [
      above && boundWords(input, above, 'above'),
      atMost && boundWords(input, atMost, 'atMost'),
      allowed ? anyOf(allowed) : excluded.length > 0 && `not ${anyOf(excluded)}`,
    ].filter(Boolean);
    return { test: `is ${tests.join(' and ') || 'not missing'}`, orMissing: missing && !this.complete.has(input.name) };
  }
}

/** Quotes a value that could be taken for a part of the sentence. */
function unmistakable(label: string): string {
  return /^(missing|not .*|)$|^\s|\s$|,| (and|or) /s.test(label) ? `“${label}”` : label;
}

function boundWords(input: TreeInput, split: ThresholdSplit, side: 'above' | 'atMost'): string {
  // No date lies between a threshold and the start of its day.
  const isDate = input.type.kind === 'date';
  const threshold = isDate ? Math.floor(split.threshold / SECONDS_IN_DAY) * SECONDS_IN_DAY : split.threshold;
  const { text, isTime, isRoundedUp } = shownBound(input, isDate ? { kind: 'threshold', threshold } : split);
  if (!isTime) return `${BOUND_WORDS.number[side][Number(isRoundedUp)]} ${text}`;
  return `${BOUND_WORDS.time[side][0]} ${text.replace(isDate ? /T.*/ : 'Z', '').replace('T', ' ')}`;
}
