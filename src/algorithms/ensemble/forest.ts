// Random forests (Breiman 2001). A row's gradient is its weighted target and its hessian its weight, so that a split's
// gain is the variance or the Gini impurity that it removes, and a leaf's step is its mean.

import { log, lossOf, type Precision, precisionFor, roundLeaf, type TwoPartSum } from './arithmetic.js';
import type { GrownEnsemble, RoundLosses } from './boosting.js';
import type { EnsembleTree } from './ensemble.js';
import { grow, type NodeSource } from './grow.js';
import { enforceNodeLimit, GrowingTree, type SplitRules } from './growing-tree.js';
import {
  KEY_RANGE,
  LOSS_CEILING,
  MOST_DRAWS,
  NODE_COUNT,
  NODE_GRADIENTS,
  NODE_HESSIAN,
  NODE_SEED,
  SPLIT_GAIN,
} from './records.js';
import { bootstrapLimits, InputSampler, limitFor, type RowDraw, rowDrawOf, seedOfTree } from './sampling.js';

export interface ForestRules extends SplitRules {
  readonly seed: number;
  readonly trees: number;
  /** The mean number of times that a tree draws a row. */
  readonly rowFraction: number;
  readonly colFraction: number;
  /** With two classes there is one output, the share of the second. With more there is one for each. */
  readonly classifies: boolean;
}

export interface ForestSource extends NodeSource {
  /** Takes each row as often as its draw reaches one of `limits`, and fills in the root's totals. */
  start(tree: GrowingTree, draw: RowDraw, limits: readonly number[]): void | Promise<void>;
}

export function forestPrecision(rows: number, outputs: number): Precision {
  const precision = precisionFor(rows, MOST_DRAWS + 1, MOST_DRAWS + 1);
  return outputs > 1 ? { ...precision, gradientScale: precision.hessianScale } : precision;
}

export interface ForestTree {
  readonly tree: EnsembleTree;
  /** By input. */
  readonly gains: Float64Array;
}

const EVERY_ROW_ONCE = [0, ...Array<number>(MOST_DRAWS - 1).fill(KEY_RANGE)];

/** A tree depends on its number and on no other tree, so any thread may grow it. */
export async function growForestTree(rules: ForestRules, source: ForestSource, number: number): Promise<ForestTree> {
  const { inputs, outputs, precision } = rules;
  const seed = seedOfTree(rules.seed, number);
  const tree = new GrowingTree(rules, seed);
  const sampler = new InputSampler(inputs.length);
  const tried = sampler.countFor(rules.colFraction);
  await source.start(tree, rowDrawOf(seed), bootstrapLimits(rules.rowFraction));
  // A bootstrap of very few rows may draw none, and a tree needs some to predict from.
  if (tree.get(0, NODE_COUNT) === 0) await source.start(tree, rowDrawOf(seed), EVERY_ROW_ONCE);
  await grow(tree, source, async (nodes) => {
    let open = rules.classifies ? nodes.filter((node) => !isPure(tree, node)) : nodes;
    // Where the inputs that were drawn give no split, as many again are drawn.
    for (let from = 0, to = tried; open.length > 0 && from < inputs.length; [from, to] = [to, 2 * to]) {
      const end = Math.min(to, inputs.length);
      await source.search(tree, open, (node) => {
        const drawn = sampler.draw(tree.get(node, NODE_SEED), end);
        return from > 0 ? drawn.slice(from) : drawn;
      });
      open = open.filter((node) => tree.get(node, SPLIT_GAIN) === 0);
    }
  });

  const values = new Float64Array(tree.size * outputs);
  const unit = precision.hessianScale / precision.gradientScale;
  for (let node = 0, at = 0; node < tree.size; node++) {
    for (let output = 0; output < outputs; output++) values[at++] = roundLeaf(tree.step(node, output) * unit);
  }
  const gains = new Float64Array(inputs.length);
  return { tree: tree.finish(0, values, gains), gains };
}

function isPure(tree: GrowingTree, node: number): boolean {
  const { outputs, precision } = tree.rules;
  const whole = tree.get(node, NODE_HESSIAN) * (precision.gradientScale / precision.hessianScale);
  for (let output = 0; output < outputs; output++) if (tree.get(node, NODE_GRADIENTS + output) === whole) return true;
  return outputs === 1 && tree.get(node, NODE_GRADIENTS) === 0;
}

/** Collects a forest's trees in their order. */
export class ForestBuilder {
  private readonly trees: EnsembleTree[] = [];
  private readonly history: RoundLosses[] = [];
  private readonly gains: Float64Array;
  private nodes = 0;

  constructor(private readonly rules: ForestRules) {
    this.gains = new Float64Array(rules.inputs.length);
  }

  get size(): number {
    return this.trees.length;
  }

  add({ tree, gains }: ForestTree, outOfBagLoss: number | undefined): void {
    this.trees.push(tree);
    this.history.push({ heldOut: outOfBagLoss });
    for (const [input, gain] of gains.entries()) this.gains[input] += gain;
    this.nodes += tree.left.length;
    // Trees are alike in size, so the first few show whether the forest will be far too large.
    const toCome = ((this.rules.trees - this.size) * this.nodes) / this.size;
    enforceNodeLimit(this.nodes + toCome / 2, this.rules.outputs);
  }

  result(): GrownEnsemble {
    return { base: Array(this.rules.outputs).fill(0), trees: this.trees, gains: this.gains, history: this.history };
  }
}

const OUT_OF_BAG_ROWS = 20_000;
export const LEAST_PROBABILITY = 1e-15;

/** The out-of-bag loss is measured on the rows whose key is below this: all rows of a small table. */
export function outOfBagLimit(rows: number): number {
  return limitFor(OUT_OF_BAG_ROWS / rows);
}

/** The mean loss of the rows that some tree has left out, each predicted by those trees alone. */
export class OutOfBagLoss {
  private readonly sums: Float64Array;
  private readonly votes: Float64Array;
  /** Each row's share of the two-part sums. */
  private readonly parts: Float64Array;
  private readonly loss = [0, 0];
  private readonly weight = [0, 0];

  constructor(
    private readonly rules: ForestRules,
    private readonly targets: Float64Array,
    private readonly weights: Float64Array,
  ) {
    [this.sums, this.votes, this.parts] = [1, 1, 2].map((each) => new Float64Array(each * targets.length));
  }

  /** A row's vote is the next tree's value for it, or the share of its own class. It is NaN if the tree drew the row. */
  add(votes: Float64Array): number | undefined {
    const { classifies, precision } = this.rules;
    const { parts, loss, weight } = this;
    for (let row = 0; row < votes.length; row++) {
      if (Number.isNaN(votes[row])) continue;
      if (this.votes[row]++ === 0) this.addParts(weight, this.weights[row], row);
      else for (let part = 0; part < 2; part++) loss[part] -= parts[2 * row + part];
      this.sums[row] += votes[row];
      const mean = this.sums[row] / this.votes[row];
      const error = this.targets[row] - mean;
      const own = classifies ? 0 - log(Math.max(mean, LEAST_PROBABILITY)) : error * error;
      this.addParts(loss, own * this.weights[row], row);
    }
    return meanLoss([loss[0], loss[1]], [weight[0], weight[1]], precision);
  }

  private addParts(sum: number[], value: number, row: number): void {
    const { sumScale } = this.rules.precision;
    const scaled = value * (sumScale / LOSS_CEILING);
    const high = Math.floor(scaled);
    const low = Math.floor((scaled - high) * sumScale);
    this.parts[2 * row] = high;
    this.parts[2 * row + 1] = low;
    sum[0] += high;
    sum[1] += low;
  }
}

export function meanLoss(loss: TwoPartSum, weight: TwoPartSum, precision: Precision): number | undefined {
  const total = lossOf(weight, precision);
  return total > 0 ? lossOf(loss, precision) / total : undefined;
}
