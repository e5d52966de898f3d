// Gradient boosting with Newton's steps (Friedman 2001; Chen and Guestrin 2016), and early stopping.
import { clamp } from '../../base/floats.js';
import { lossOf, roundLeaf, type TwoPartSum } from './arithmetic.js';
import { type EnsembleTree, MOST_NODES } from './ensemble.js';
import { grow, type NodeSource } from './grow.js';
import { enforceNodeLimit, GrowingTree, type SplitRules } from './growing-tree.js';
import { baseScore, OBJECTIVES, type Objective, residualQuantile, scoreCount } from './objectives.js';
import { KEY_RANGE, NODE_GRADIENTS, NODE_HESSIAN } from './records.js';
import { InputSampler, type KeyRange, limitFor, NO_KEYS, type RowDraw, rowDrawOf, seedOfTree } from './sampling.js';

export interface BoostingRules extends SplitRules {
  readonly objective: Objective;
  readonly seed: number;
  /** The most rounds. */
  readonly rounds: number;
  readonly learnRate: number;
  readonly rowFraction: number;
  readonly colFraction: number;
  readonly stopping?: EarlyStopping;
}

export interface EarlyStopping {
  /** One fit for each range runs without its rows, and is judged on them. */
  readonly heldOut: readonly KeyRange[];
  readonly patience: number;
  /** Whether the held-out rows are training rows, so that the model is fitted again with them. */
  readonly refit: boolean;
}

export interface SumsByRole {
  readonly training: TwoPartSum;
  readonly heldOut: TwoPartSum;
}

/** One fit's running scores, which start at 0. The kernels in assembly/ define each figure. */
export interface BoostingSource extends NodeSource {
  /** The rows' weights, summed as losses of 1. */
  weigh(): SumsByRole | Promise<SumsByRole>;
  /** Computes every row's gradients at the present scores, and gives the losses there. */
  evaluate(): SumsByRole | Promise<SumsByRole>;
  /** Takes the training rows whose draw is below `limit`, with the gradients of one score, and fills in the root's totals. */
  start(tree: GrowingTree, output: number, draw: RowDraw, limit: number): void | Promise<void>;
  /** For each leaf, the hessians of the tree's rows by the bucket of their residual. */
  residuals(tree: GrowingTree): Map<number, Float64Array> | Promise<Map<number, Float64Array>>;
  /** Adds each leaf's value to the score of all rows that reach it, whether the tree took them or not. */
  add(tree: GrowingTree, values: Float64Array): void | Promise<void>;
}

/** Mean losses, in the units of the scaled target. */
export interface RoundLosses {
  readonly training?: number;
  readonly heldOut?: number;
}

export interface GrownEnsemble {
  readonly base: readonly number[];
  /** As `GrowingTree.finish` leaves them. */
  readonly trees: readonly EnsembleTree[];
  /** By input. */
  readonly gains: Float64Array;
  readonly history: readonly RoundLosses[];
}

export const BOOSTING_PHASES = ['choosing the number of rounds', 'boosting'] as const;
export type BoostingPhase = (typeof BOOSTING_PHASES)[number];

/** `open` starts a fit afresh. Fits with different `slot`s are in use at the same time. */
export async function boost(
  rules: BoostingRules,
  open: (heldOut: KeyRange, slot: number) => BoostingSource | Promise<BoostingSource>,
  progress: (phase: BoostingPhase, fraction: number) => void,
): Promise<GrownEnsemble> {
  const begin = async (heldOut: KeyRange, slot: number, keepsTrees: boolean): Promise<Booster> =>
    new Booster(rules, await open(heldOut, slot), keepsTrees).begin();
  const { stopping } = rules;
  let [rounds, heldOutLosses]: [number, number[]] = [rules.rounds, []];
  if (stopping) {
    const fits: Booster[] = [];
    for (const [slot, heldOut] of stopping.heldOut.entries()) fits.push(await begin(heldOut, slot, !stopping.refit));
    const phase = BOOSTING_PHASES[stopping.refit ? 0 : 1];
    heldOutLosses = await untilNoGain(fits, rules.rounds, stopping.patience, (fraction) => progress(phase, fraction));
    rounds = heldOutLosses.length;
    if (!stopping.refit) return fits[0].result(rounds, heldOutLosses);
  }
  const fit = await begin(NO_KEYS, 0, true);
  for (let round = 0; round < rounds; round++) {
    progress('boosting', round / rounds);
    await fit.round();
    enforceNodeLimit(fit.nodes);
  }
  return fit.result(rounds, heldOutLosses);
}

/** A round counts as a gain only if it removes this share of the held-out loss. */
const LEAST_PROGRESS = 1e-5;
/** The search ends here, so that a refit on more rows stays within the limit. */
const MOST_SEARCHED_NODES = 0.75 * MOST_NODES;

/** Runs the fits side by side, and gives their joint held-out loss after each round up to the best. */
async function untilNoGain(
  fits: readonly Booster[],
  mostRounds: number,
  patience: number,
  progress: (fraction: number) => void,
): Promise<number[]> {
  const losses: number[] = [];
  const weight = fits.reduce((sum, fit) => sum + fit.heldOutWeight, 0);
  let best = 0;
  for (let round = 0; round < mostRounds && round <= best + patience && fits[0].nodes < MOST_SEARCHED_NODES; round++) {
    progress(round / mostRounds);
    let loss = 0;
    for (const fit of fits) loss += await fit.round();
    losses.push(loss / weight);
    if (losses[round] < losses[best] * (1 - LEAST_PROGRESS)) best = round;
  }
  return losses.slice(0, best + 1);
}

/** Each pass takes all but an eighth of what is left of the way to the quantile. */
const QUANTILE_PASSES = 6;

class Booster {
  nodes = 0;
  heldOutWeight = 0;
  private trainingWeight = 0;
  private readonly base: number[];
  private readonly rounds: { trees: EnsembleTree[]; gains: Float64Array; loss: number }[] = [];
  private treeCount = 0;
  private readonly sampler: InputSampler;

  constructor(
    private readonly rules: BoostingRules,
    private readonly source: BoostingSource,
    private readonly keepsTrees: boolean,
  ) {
    this.base = Array(scoreCount(rules.objective)).fill(0);
    this.sampler = new InputSampler(rules.inputs.length);
  }

  /** Sets every score to the best constant. */
  async begin(): Promise<this> {
    const { rules, source } = this;
    const { objective, precision } = rules;
    const weights = await source.weigh();
    this.trainingWeight = lossOf(weights.training, precision);
    this.heldOutWeight = lossOf(weights.heldOut, precision);
    await source.evaluate();
    for (let pass = 0; pass < (objective.name === 'quantile' ? QUANTILE_PASSES : 1); pass++) {
      for (const output of this.base.keys()) {
        const stump = new GrowingTree(rules, 0);
        await source.start(stump, output, rowDrawOf(0), KEY_RANGE);
        const mean = stump.get(0, NODE_GRADIENTS) / stump.get(0, NODE_HESSIAN) || 0;
        const step = objective.name === 'quantile' ? (await this.steps(stump))[0] : mean * this.stepUnit();
        const score = roundLeaf(baseScore(objective, step));
        this.base[output] += score;
        await source.add(stump, Float64Array.of(score));
      }
    }
    await source.evaluate();
    return this;
  }

  /** Adds a tree for each score, and gives the held-out rows' total loss. */
  async round(): Promise<number> {
    const { rules, source, sampler } = this;
    const gains = new Float64Array(rules.inputs.length);
    const trees: EnsembleTree[] = [];
    for (const output of this.base.keys()) {
      const seed = seedOfTree(rules.seed, this.treeCount++);
      const tree = new GrowingTree(rules, seed);
      const inputs = sampler.draw(seed + 1, sampler.countFor(rules.colFraction)).sort((a, b) => a - b);
      await source.start(tree, output, rowDrawOf(seed), limitFor(rules.rowFraction));
      await grow(tree, source, (nodes) => source.search(tree, nodes, () => inputs));
      const values = await this.leafValues(tree);
      await source.add(tree, values);
      this.nodes += tree.size;
      if (this.keepsTrees) trees.push(tree.finish(output, values, gains));
    }
    const { training, heldOut } = await source.evaluate();
    if (this.keepsTrees)
      this.rounds.push({ trees, gains, loss: lossOf(training, rules.precision) / this.trainingWeight });
    return lossOf(heldOut, rules.precision);
  }

  result(roundCount: number, heldOutLosses: readonly number[]): GrownEnsemble {
    const kept = this.rounds.slice(0, roundCount);
    return {
      base: this.base,
      trees: kept.flatMap(({ trees }) => trees),
      gains: Float64Array.from(this.rules.inputs, (_, input) => kept.reduce((sum, { gains }) => sum + gains[input], 0)),
      history: kept.map(({ loss }, round) => ({ training: loss, heldOut: heldOutLosses[round] })),
    };
  }

  private stepUnit(): number {
    return this.rules.precision.hessianScale / this.rules.precision.gradientScale;
  }

  private async leafValues(tree: GrowingTree): Promise<Float64Array> {
    const { objective, learnRate } = this.rules;
    const { longestStep } = OBJECTIVES[objective.name];
    const steps = await this.steps(tree);
    tree.constrain(steps);
    return steps.map((step) => roundLeaf(clamp(step, -longestStep, longestStep) * learnRate));
  }

  /** The pinball loss has no curvature, so its step is the quantile of a node's residuals, shrunk as Newton's is. */
  private async steps(tree: GrowingTree): Promise<Float64Array> {
    const { objective, l2 } = this.rules;
    const steps = new Float64Array(tree.size);
    if (objective.name !== 'quantile') return steps.map((_, node) => tree.step(node) * this.stepUnit());
    const buckets = await this.source.residuals(tree);
    for (let node = tree.size - 1; node >= 0; node--) {
      const left = tree.left[node];
      const own = buckets.get(left || node) as Float64Array;
      if (left > 0) for (const [at, weight] of (buckets.get(left + 1) as Float64Array).entries()) own[at] += weight;
      buckets.set(node, own);
      const hessian = tree.get(node, NODE_HESSIAN);
      steps[node] = residualQuantile(own, objective.quantile) * (hessian / (hessian + l2) || 0);
    }
    return steps;
  }
}
