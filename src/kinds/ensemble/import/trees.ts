// The second pass, which gives each tree our form: level by level, and with sets that missing values never pass.
import type { EnsembleTree } from '../../../algorithms/ensemble/ensemble.js';
import { groupBy } from '../../../base/collections.js';
import { type BoosterNode, type BoosterSplit, type BoosterTree, requireRoomForMembers } from './booster.js';
import type { BoosterInput } from './inputs.js';

interface PlacedNode {
  readonly node: BoosterNode;
  /** Of a split on a nominal input: the labels that go left. */
  readonly members?: number[];
}

export class TreeTranslator {
  /** For each input, the labels that have each code. */
  private readonly labelsOfCode: Map<number, number[]>[];
  private memberCount = 0;

  constructor(private readonly inputs: readonly BoosterInput[]) {
    this.labelsOfCode = inputs.map(({ codes }) => groupBy([...codes.keys()], (label) => codes[label]));
  }

  /** Its leaves are multiplied by `factor`. */
  translate(source: BoosterTree, output: number, factor: number): EnsembleTree {
    const nodes = [this.place(source, 0)];
    const left: number[] = [];
    for (const { node, members } of nodes) {
      left.push('children' in node ? nodes.length : 0);
      if (!('children' in node)) continue;
      for (const child of sidesOf(node, members !== undefined)) nodes.push(this.place(source, child));
    }
    const { length } = nodes;
    const tree = {
      output,
      left: Int32Array.from(left),
      input: new Int32Array(length),
      threshold: new Float64Array(length),
      missingLeft: new Uint8Array(length),
      sets: new Map<number, number[]>(),
      size: Float64Array.from(nodes, ({ node }) => Math.max(node.cover, 0)),
      values: new Float64Array(length),
    };
    const { size, values } = tree;
    for (let at = length - 1; at >= 0; at--) {
      const { node, members } = nodes[at];
      if ('value' in node) {
        values[at] = factor * node.value;
        continue;
      }
      const child = left[at];
      const leftShare = size[child] / (size[child] + size[child + 1]) || 0;
      values[at] = leftShare * values[child] + (1 - leftShare) * values[child + 1];
      tree.input[at] = node.feature;
      tree.threshold[at] = members || 'codes' in node.test ? Number.NaN : node.test.atMost;
      if (members) tree.sets.set(at, members);
      else tree.missingLeft[at] = Number(node.missingPasses);
    }
    return tree;
  }

  /** A split that sends all values one way gives its place to that child. */
  private place(source: BoosterTree, id: number): PlacedNode {
    const node = source.node(id);
    if ('value' in node || !this.inputs[node.feature].input.nominal) return { node };
    const members = this.apartFromMissing(node);
    return members.length > 0 ? { node, members } : this.place(source, sidesOf(node, true)[1]);
  }

  /** The labels that do not go the way of missing values. */
  private apartFromMissing({ feature, test, missingPasses, zeroIsMissing }: BoosterSplit): number[] {
    const { codes } = this.inputs[feature];
    const listed = 'codes' in test ? new Set(test.codes) : undefined;
    // Most sets are small, and need no look at the other labels.
    const candidates =
      listed && !missingPasses
        ? [...listed].flatMap((code) => this.labelsOfCode[feature].get(code) ?? [])
        : [...codes.keys()];
    this.memberCount += candidates.length;
    requireRoomForMembers(this.memberCount);
    const passes = (code: number): boolean => {
      if ('codes' in test) return listed?.has(code) === true;
      return zeroIsMissing && code === 0 ? missingPasses : code <= test.atMost;
    };
    return candidates.filter((label) => passes(codes[label]) !== missingPasses).sort((a, b) => a - b);
  }
}

/** Our left child and our right. */
function sidesOf({ children, missingPasses }: BoosterSplit, isNominal: boolean): readonly number[] {
  return isNominal && missingPasses ? children.toReversed() : children;
}
