// A tree while it grows, and the rules that it grows by.
import { clamp } from '../../base/floats.js';
import { mix } from '../../base/hash.js';
import { enforceLimit } from '../../base/limits.js';
import type { Precision } from './arithmetic.js';
import { type EnsembleTree, MOST_NODES, MOST_VALUES } from './ensemble.js';
import {
  LEFT_CODES,
  LEFT_COUNT,
  LEFT_HESSIAN,
  MISSING,
  NODE_COUNT,
  NODE_GRADIENTS,
  NODE_HESSIAN,
  NODE_LOWER,
  NODE_SEED,
  NODE_UPPER,
  SPLIT_BIN,
  SPLIT_GAIN,
  SPLIT_INPUT,
  SPLIT_MISSING_LEFT,
} from './records.js';

export interface BinnedInput {
  readonly bins: number;
  readonly nominal: boolean;
  /** 1 or -1 if the prediction may only rise or fall with it, and otherwise 0. */
  readonly direction: number;
  /** Multiplies the gain of its splits. */
  readonly weight: number;
}

export interface SplitRules {
  readonly inputs: readonly BinnedInput[];
  readonly precision: Precision;
  /** How many gradients a row has. */
  readonly outputs: number;
  /** In levels, leaves included. */
  readonly maxDepth: number;
  /** If given, the best leaf is split first. */
  readonly maxLeaves?: number;
  readonly minLeaf: number;
  /** In the units of rounded hessians. */
  readonly l2: number;
  /** The most that chance adds to a split's gain, in units of the node's noise. */
  readonly jitter: number;
}

/** Whether searches use `NODE_NOISE`, which costs a pass over the node's rows. */
export function needsNoise({ inputs, jitter }: SplitRules): boolean {
  return jitter > 0 || inputs.some(({ nominal, bins }) => nominal && bins > 1);
}

/** A node's noise, from the two parts of the sum that the kernel's `sumScatter` defines. */
export function noiseOf(high: number, low: number, count: number, hessian: number, { sumScale }: Precision): number {
  return (((high + low / sumScale) * 4 * sumScale) / hessian) * (count / (count - 1));
}

export const recordSlots = (outputs: number): number => NODE_GRADIENTS + 2 * outputs;

/** A record for each node, as records.ts lays it out. The source fills in the root's totals. */
export class GrowingTree {
  readonly slots: number;
  /** As in `EnsembleTree`. */
  readonly left = [0];
  readonly parent = [-1];
  readonly level = [1];
  records: Float64Array;
  /** The same bytes. A set of codes is no number, and must be copied and read as words. */
  words: Int32Array;

  constructor(
    readonly rules: SplitRules,
    seed: number,
  ) {
    this.slots = recordSlots(rules.outputs);
    this.records = new Float64Array(128 * this.slots);
    this.words = new Int32Array(this.records.buffer);
    this.open(0, seed, Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);
  }

  get size(): number {
    return this.left.length;
  }

  get(node: number, slot: number): number {
    return this.records[node * this.slots + slot];
  }

  set(node: number, slot: number, value: number): void {
    this.records[node * this.slots + slot] = value;
  }

  /** The node's Newton step, or with no penalty its mean, in units of gradients over hessians. */
  step(node: number, output = 0): number {
    return this.get(node, NODE_GRADIENTS + output) / (this.get(node, NODE_HESSIAN) + this.rules.l2) || 0;
  }

  /** The codes that go left at a split by a set. */
  leftCodes(node: number): number[] {
    const first = 2 * (node * this.slots + LEFT_CODES);
    const { bins } = this.rules.inputs[this.get(node, SPLIT_INPUT)];
    const codes: number[] = [];
    for (let code = 0; code < bins; code++) if ((this.words[first + (code >> 5)] >>> code) & 1) codes.push(code);
    return codes;
  }

  isSplittable(node: number): boolean {
    return this.level[node] < this.rules.maxDepth && this.get(node, NODE_COUNT) >= 2 * this.rules.minLeaf;
  }

  /** Gives the node the children of its best split. */
  split(node: number): void {
    const { outputs, inputs } = this.rules;
    const left = this.size;
    enforceNodeLimit(left + 2, outputs);
    this.makeRoom(left + 2);
    this.left[node] = left;
    this.left.push(0, 0);
    this.parent.push(node, node);
    this.level.push(this.level[node] + 1, this.level[node] + 1);
    this.share(node, NODE_COUNT, LEFT_COUNT);
    this.share(node, NODE_HESSIAN, LEFT_HESSIAN);
    for (let slot = NODE_GRADIENTS; slot < NODE_GRADIENTS + outputs; slot++) this.share(node, slot, slot + outputs);
    const lower = this.get(node, NODE_LOWER);
    const upper = this.get(node, NODE_UPPER);
    const { direction } = inputs[this.get(node, SPLIT_INPUT)];
    const middle = direction && middleOf(this.step(left), this.step(left + 1), lower, upper);
    const seed = this.get(node, NODE_SEED);
    this.open(left, mix(seed, 0), direction < 0 ? middle : lower, direction > 0 ? middle : upper);
    this.open(left + 1, mix(seed, 1), direction > 0 ? middle : lower, direction < 0 ? middle : upper);
  }

  /** Brings a value for each node within bounds that keep the tree monotone, as the search did with the steps. */
  constrain(values: Float64Array, node = 0, lower = Number.NEGATIVE_INFINITY, upper = Number.POSITIVE_INFINITY): void {
    values[node] = clamp(values[node], lower, upper);
    const left = this.left[node];
    if (left === 0) return;
    const { direction } = this.rules.inputs[this.get(node, SPLIT_INPUT)];
    const middle = middleOf(values[left], values[left + 1], lower, upper);
    this.constrain(values, left, direction < 0 ? middle : lower, direction > 0 ? middle : upper);
    this.constrain(values, left + 1, direction > 0 ? middle : lower, direction < 0 ? middle : upper);
  }

  /**
   * Its thresholds are the last bin that goes left, and its sets hold codes. Each split's gain is added to its input's.
   * Nodes are numbered level by level, in whatever order they were grown, unless the best leaf was split first.
   */
  finish(output: number, values: Float64Array, gains: Float64Array): EnsembleTree {
    const { size, left } = this;
    const { outputs, maxLeaves } = this.rules;
    const sets = new Map<number, number[]>();
    const tree = {
      output,
      left: new Int32Array(size),
      input: new Int32Array(size),
      threshold: new Float64Array(size),
      missingLeft: new Uint8Array(size),
      sets,
      size: new Float64Array(size),
      values: new Float64Array(values.length),
    };
    const grownAs = new Int32Array(size);
    for (let at = 0, next = 1; at < size; at++) {
      const node = grownAs[at];
      tree.size[at] = this.get(node, NODE_COUNT);
      for (let k = 0; k < outputs; k++) tree.values[at * outputs + k] = values[node * outputs + k];
      if (left[node] === 0) continue;
      const child = maxLeaves === undefined ? next : left[node];
      next += 2;
      grownAs[child] = left[node];
      grownAs[child + 1] = left[node] + 1;
      const bin = this.get(node, SPLIT_BIN);
      tree.left[at] = child;
      tree.input[at] = this.get(node, SPLIT_INPUT);
      tree.threshold[at] = bin < 0 ? Number.NaN : bin;
      tree.missingLeft[at] = this.get(node, SPLIT_MISSING_LEFT);
      if (bin < 0) sets.set(at, this.leftCodes(node));
      gains[tree.input[at]] += this.get(node, SPLIT_GAIN);
    }
    return tree;
  }

  private share(node: number, slot: number, leftSlot: number): void {
    this.set(this.left[node], slot, this.get(node, leftSlot));
    this.set(this.left[node] + 1, slot, this.get(node, slot) - this.get(node, leftSlot));
  }

  /** A node's seed follows from its path, and not from when it was made. */
  private open(node: number, seed: number, lower: number, upper: number): void {
    this.set(node, NODE_LOWER, lower);
    this.set(node, NODE_UPPER, upper);
    this.set(node, NODE_SEED, seed);
  }

  private makeRoom(nodes: number): void {
    if (nodes * this.slots <= this.records.length) return;
    const earlier = this.words;
    this.records = new Float64Array(2 * this.records.length);
    this.words = new Int32Array(this.records.buffer);
    this.words.set(earlier);
  }
}

function middleOf(left: number, right: number, lower: number, upper: number): number {
  return (clamp(left, lower, upper) + clamp(right, lower, upper)) / 2;
}

export function enforceNodeLimit(nodes: number, outputs = 1): void {
  const wayOut = 'Lower numtrees or maxdepth, or raise minleaf.';
  enforceLimit(nodes, MOST_NODES, 'nodes in the ensemble', wayOut);
  enforceLimit(nodes * outputs, MOST_VALUES, 'shares of classes in the nodes of the forest', wayOut);
}

/** Puts, in place, each input's thresholds where a tree has the numbers of bins. */
export function decodeThresholds(tree: EnsembleTree, thresholds: readonly (Float64Array | undefined)[]): void {
  for (let node = 0; node < tree.left.length; node++) {
    const bin = tree.threshold[node];
    if (tree.left[node] === 0 || Number.isNaN(bin)) continue;
    tree.threshold[node] = bin === MISSING - 1 ? Number.MAX_VALUE : (thresholds[tree.input[node]] as Float64Array)[bin];
  }
}
