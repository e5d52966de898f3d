// The first pass over a booster's trees, which checks them and finds how they use each feature.
import { MOST_IMPORTED_LEVELS } from '../../../algorithms/ensemble/ensemble.js';
import { enforceLimit } from '../../../base/limits.js';
import {
  type BoosterNode,
  type BoosterSplit,
  type BoosterTree,
  type ForeignBooster,
  isIndex,
  malformed,
  requireRoomFor,
  requireRoomForMembers,
} from './booster.js';

export interface FeatureUse {
  gain: number;
  hasThresholds: boolean;
  hasSets: boolean;
  /** Those in some set. */
  readonly codes: Set<number>;
  /** Whether some split sends zero with the missing values, against its threshold. */
  divertsZero: boolean;
  /** Whether some split sends zero one way and missing values the other. */
  partsZeroFromMissing: boolean;
}

/** Far beyond any real leaf, and small enough that no sum or square of scores overflows. */
const LARGEST_VALUE = 1e100;

export function survey({ library, featureCount }: ForeignBooster, trees: readonly BoosterTree[]): FeatureUse[] {
  const uses = Array.from(
    { length: featureCount },
    (): FeatureUse => ({
      gain: 0,
      hasThresholds: false,
      hasSets: false,
      codes: new Set(),
      divertsZero: false,
      partsZeroFromMissing: false,
    }),
  );
  let [nodes, members] = [0, 0];
  for (const [at, tree] of trees.entries()) {
    const fault = (what: string): Error => malformed(library, `tree ${at} ${what}`);
    for (const node of reachableNodes(tree, fault)) {
      requireRoomFor(++nodes);
      if (!Number.isFinite(node.cover)) throw fault('has a node whose cover is no number');
      if ('value' in node) {
        if (!(Math.abs(node.value) < LARGEST_VALUE))
          throw fault('has a leaf whose value is no number, or is out of range');
        continue;
      }
      const { feature, test } = node;
      if (!isIndex(feature, featureCount)) throw fault('splits on a feature that the model does not have');
      if ('codes' in test) {
        members += test.codes.length;
        requireRoomForMembers(members);
      }
      if ('codes' in test ? !test.codes.every((code) => isIndex(code, 2 ** 31)) : Number.isNaN(test.atMost)) {
        throw fault('has a split whose threshold or categories are not valid');
      }
      note(uses[feature], node);
    }
  }
  return uses;
}

function* reachableNodes(tree: BoosterTree, fault: (what: string) => Error): Generator<BoosterNode> {
  const isReached = new Uint8Array(tree.nodeCount);
  for (let level = [0], levels = 1; level.length > 0; levels++) {
    enforceLimit(levels, MOST_IMPORTED_LEVELS, 'levels in a tree', 'Train it with a lower max_depth.');
    const below: number[] = [];
    for (const id of level) {
      if (!isIndex(id, tree.nodeCount)) throw fault('leads to a node that it does not have');
      if (isReached[id]++) throw fault('reaches a node twice, and so is no tree');
      const node = tree.node(id);
      yield node;
      if ('children' in node) below.push(...node.children);
    }
    level = below;
  }
}

function note(use: FeatureUse, { gain, test, missingPasses, zeroIsMissing }: BoosterSplit): void {
  if (gain > 0 && gain < LARGEST_VALUE) use.gain += gain;
  if ('codes' in test) {
    use.hasSets = true;
    for (const code of test.codes) use.codes.add(code);
    return;
  }
  use.hasThresholds = true;
  if (test.atMost >= 0 === missingPasses) return;
  if (zeroIsMissing) use.divertsZero = true;
  else use.partsZeroFromMissing = true;
}
