import {
  describeNode,
  type GrownNode,
  type GrowthRules,
  reasonToReject,
  reasonToStop,
  type Scale,
  type StopReason,
  sendsMissingLeft,
} from '../growth.js';
import { ROWS } from '../histogram.js';
import { type Axis, type Lead, SplitSearch } from '../search.js';
import type { BinnedInput } from './binning.js';
import { Partitioner } from './partition.js';
import { Refiner } from './refiner.js';
import { ClassTargets, type NodeRows, NumberTargets, type RowOrder, type Targets } from './targets.js';

/** The most figures in one input's histogram. A wider one is searched by its values instead. */
const MOST_FIGURES = 2 ** 18;
/** Derived residuals keep the rounding errors of the node that was counted, so they serve only while those are small. */
const LEAST_SHARE_OF_SQUARES = 1e-4;

/** The training rows in shared memory. Threads work on disjoint ranges of `order`. */
export interface TrainingSet {
  readonly inputs: readonly BinnedInput[];
  readonly order: RowOrder;
  /** Absent for regression. */
  readonly classCount?: number;
  readonly scale: Scale;
  readonly rules: GrowthRules;
}

/** A node that is still to be grown. It is plain data, so any thread can take it and get the same result. */
export interface OpenNode extends NodeRows {
  readonly id: bigint;
  /** The bins of each input, where they are already known. */
  readonly histograms: (Float64Array | undefined)[];
  /** For a regression node with derived histograms, the sum of squares of the ancestor that was counted. */
  readonly countedSquares?: number;
}

export type Step = GrownNode & { readonly children: OpenNode[]; readonly reason?: StopReason };

export function targetsOf({ order, classCount }: TrainingSet): Targets {
  return classCount === undefined ? new NumberTargets(order) : new ClassTargets(order, classCount);
}

/** The in-memory source of histograms: it splits one node at a time. */
export class NodeSplitter {
  private readonly targets: Targets;
  private readonly refiner: Refiner;
  private readonly partitioner: Partitioner;
  /** Fresh buffers cost page faults, so each input's are used again. */
  private readonly spareBins: Float64Array[][];

  constructor(private readonly set: TrainingSet) {
    this.targets = targetsOf(set);
    this.refiner = new Refiner(set.order, this.targets);
    this.partitioner = new Partitioner(set.order);
    this.spareBins = set.inputs.map(() => []);
  }

  grow(open: OpenNode): Step {
    const { rules, scale, inputs } = this.set;
    const node = describeNode(open.id, open.summary, rules.measure, scale);
    const stop = reasonToStop(open.id, open.summary, rules);
    if (stop) return { node, children: [], reason: stop };

    const { contest } = this.search(open);
    const reason = reasonToReject(contest.best, rules);
    if (reason) {
      this.recycle(open.histograms);
      return { node, children: [], reason };
    }
    const winner = contest.winner();
    const { middle, test } = this.partitioner.split(open, inputs[winner.input], winner);
    const left = this.openNode(2n * open.id, open.start, middle);
    const right = this.openNode(2n * open.id + 1n, middle, open.end);
    const split = { ...test, input: winner.input, missingLeft: sendsMissingLeft(winner, left.summary, right.summary) };
    const [smaller, larger] = middle - open.start < open.end - middle ? [left, right] : [right, left];
    return { node, split, children: [this.inherit(open, smaller, larger), smaller] };
  }

  private openNode(id: bigint, start: number, end: number): OpenNode {
    return { id, start, end, summary: this.targets.summarise(start, end), histograms: [] };
  }

  /** Scans every input before it follows any lead, since each better split found rules out more bins. */
  private search(node: OpenNode): SplitSearch {
    const { inputs, rules } = this.set;
    const search = new SplitSearch(node.id, node.summary, rules);
    this.refiner.begin(node, search);
    const pending: { axis: Axis; bins: Float64Array; leads: Lead[]; bound: number }[] = [];
    for (const [input, { tops, mixed, values }] of inputs.entries()) {
      if (!this.suitsHistogram(node, input)) continue;
      node.histograms[input] ??= this.count(node, input);
      const bins = node.histograms[input];
      const missingAt = tops.length * this.targets.width;
      const axis = {
        input,
        nominal: !values,
        missing: bins[missingAt + ROWS] > 0 ? bins.subarray(missingAt) : undefined,
      };
      const leads = search.scan(axis, { size: tops.length, bins, tops, mixed });
      if (leads.length > 0) pending.push({ axis, bins, leads, bound: Math.max(...leads.map((lead) => lead.bound)) });
    }
    for (const { axis, bins, leads } of pending.sort((a, b) => b.bound - a.bound)) {
      const worthwhile = leads.filter((lead) => search.worthFollowing(lead.bound));
      if (worthwhile.length > 0) this.refiner.follow(axis, inputs[axis.input], bins, worthwhile);
    }
    for (let input = 0; input < inputs.length; input++) {
      if (!this.suitsHistogram(node, input)) this.refiner.searchValues(input, inputs[input]);
    }
    return search;
  }

  /** A histogram pays only while the node has about as many rows as the input has bins. */
  private suitsHistogram({ start, end }: NodeRows, input: number): boolean {
    const size = this.set.inputs[input].tops.length;
    return end - start >= size && size * this.targets.width <= MOST_FIGURES;
  }

  private count(node: NodeRows, input: number): Float64Array {
    const { codes, tops } = this.set.inputs[input];
    const bins = this.spareBins[input].pop()?.fill(0) ?? new Float64Array((tops.length + 1) * this.targets.width);
    this.targets.count(node, codes, bins);
    return bins;
  }

  /** Gives the larger child its histograms as the parent's less the smaller child's, which alone is counted. */
  private inherit(parent: OpenNode, smaller: OpenNode, larger: OpenNode): OpenNode {
    const { order, rules } = this.set;
    const countedSquares = parent.countedSquares ?? parent.summary.spread?.squares ?? 0;
    const precise = !order.weights && (larger.summary.spread?.squares ?? 0) >= LEAST_SHARE_OF_SQUARES * countedSquares;
    if (!precise || reasonToStop(larger.id, larger.summary, rules)) {
      this.recycle(parent.histograms);
      return larger;
    }
    const smallerGrows = !reasonToStop(smaller.id, smaller.summary, rules);
    for (const [input, bins] of parent.histograms.entries()) {
      if (!bins || !this.suitsHistogram(larger, input)) continue;
      const counted = this.count(smaller, input);
      this.targets.subtract(bins, counted, parent, smaller, larger);
      larger.histograms[input] = bins;
      parent.histograms[input] = undefined;
      if (smallerGrows && this.suitsHistogram(smaller, input)) smaller.histograms[input] = counted;
      else this.spareBins[input].push(counted);
    }
    this.recycle(parent.histograms);
    return { ...larger, countedSquares };
  }

  private recycle(histograms: OpenNode['histograms']): void {
    for (const [input, bins] of histograms.entries()) if (bins) this.spareBins[input].push(bins);
  }
}
