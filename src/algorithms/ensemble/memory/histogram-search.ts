// Searches nodes through histograms of all the tree's inputs. Only the smaller of two siblings is counted: the other's
// histogram is their parent's less that one.

import { batches } from '../../../base/collections.js';
import { clamp } from '../../../base/floats.js';
import type { AddressSpace } from '../../../base/kernels.js';
import { type GrowingTree, needsNoise, noiseOf, recordSlots } from '../growing-tree.js';
import { type EnsembleKernel, histogramBytes } from '../kernel.js';
import { NODE_COUNT, NODE_HESSIAN, NODE_NOISE, SCATTER, SPLIT_GAIN } from '../records.js';
import type { RowStretches } from './row-stretches.js';
import type { Team } from './team.js';

const MOST_KEPT_BYTES = 2 ** 26;
const BATCH_BYTES = 2 ** 22;
const LARGEST_BATCH = 16;

export interface HistogramAddresses {
  /** Histograms of all the team's rows. */
  readonly pool: readonly number[];
  /** For each node of a batch: the histograms of the members after the first, and two records for results. */
  readonly batch: readonly { readonly partials: readonly number[]; readonly records: readonly number[] }[];
}

export function reserveHistograms(space: AddressSpace, inputs: number, threads: number): HistogramAddresses {
  const bytes = histogramBytes(inputs);
  const several = (count: number, size: number): number[] => Array.from({ length: count }, () => space.reserve(size));
  const batchSize = clamp(Math.floor(BATCH_BYTES / bytes), 1, LARGEST_BATCH);
  return {
    pool: several(batchSize + Math.min(1024, Math.floor(MOST_KEPT_BYTES / bytes)), bytes),
    batch: Array.from({ length: batchSize }, () => ({
      partials: several(threads - 1, bytes),
      records: several(2, 8 * recordSlots(1)),
    })),
  };
}

/** A node to count, and if their parent's histogram was kept, its sibling. */
interface NodeToCount {
  readonly counted: number;
  readonly derived?: number;
}

export class HistogramSearch {
  private free: number[] = [];
  private readonly histograms = new Map<number, number>();

  constructor(
    private readonly kernel: EnsembleKernel,
    private readonly team: Team,
    private readonly rows: RowStretches,
    private readonly addresses: HistogramAddresses,
  ) {}

  search(tree: GrowingTree, nodes: readonly number[], inputs: readonly number[], pairs: number): void {
    if (nodes[0] === 0) {
      this.histograms.clear();
      this.free = this.addresses.pool.toReversed();
    }
    if (needsNoise(tree.rules)) this.measureNoise(tree, nodes, pairs);
    this.kernel.putInputs(inputs);
    for (const batch of batches(this.plan(tree, nodes), this.addresses.batch.length)) {
      this.count(tree, batch, inputs.length, pairs);
      this.team.meet();
      for (let at = this.team.member; at < batch.length; at += this.team.size)
        this.examine(tree, batch[at], at, inputs.length);
      this.team.meet();
      this.collect(tree, batch);
    }
  }

  private measureNoise(tree: GrowingTree, nodes: readonly number[], pairs: number): void {
    const { kernel } = this;
    const sums = new Float64Array(2 * nodes.length);
    const totals = kernel.totals();
    this.rows.visit(tree, pairs, ({ taken }) => {
      for (const [at, node] of nodes.entries()) {
        kernel.run.sumScatter(kernel.putNode(tree, node), taken.rows[node], taken.counts[node], pairs);
        sums[2 * at] += totals[SCATTER];
        sums[2 * at + 1] += totals[SCATTER + 1];
      }
    });
    this.team.sum(sums);
    for (const [at, node] of nodes.entries()) {
      const [count, hessian] = [tree.get(node, NODE_COUNT), tree.get(node, NODE_HESSIAN)];
      tree.set(node, NODE_NOISE, noiseOf(sums[2 * at], sums[2 * at + 1], count, hessian, tree.rules.precision));
    }
  }

  private plan(tree: GrowingTree, nodes: readonly number[]): NodeToCount[] {
    return nodes.flatMap((node, at): NodeToCount[] => {
      const parent = tree.parent[node];
      if (!this.histograms.has(parent)) return [{ counted: node }];
      if (tree.parent[nodes[at - 1]] === parent) return [];
      const left = tree.left[parent];
      const leftIsSmaller = tree.get(left, NODE_COUNT) <= tree.get(left + 1, NODE_COUNT);
      return [leftIsSmaller ? { counted: left, derived: left + 1 } : { counted: left + 1, derived: left }];
    });
  }

  private count(tree: GrowingTree, batch: readonly NodeToCount[], inputCount: number, pairs: number): void {
    const { kernel, histograms } = this;
    const own = batch.map(({ counted, derived }, at) => {
      const whole = this.free.pop() as number;
      histograms.set(counted, whole);
      if (derived !== undefined) histograms.set(derived, histograms.get(tree.parent[derived]) as number);
      return this.addresses.batch[at].partials[this.team.member - 1] ?? whole;
    });
    for (const histogram of own) kernel.run.clearHistogram(histogram, inputCount);
    this.rows.visit(tree, pairs, ({ taken: { rows, counts } }) => {
      for (const [at, { counted }] of batch.entries()) {
        kernel.run.countRows(own[at], rows[counted], counts[counted], pairs, kernel.scratch.inputList, inputCount);
      }
    });
  }

  private examine(tree: GrowingTree, { counted, derived }: NodeToCount, at: number, inputCount: number): void {
    const { kernel } = this;
    const { partials, records } = this.addresses.batch[at];
    const histogramOf = (node: number): number => this.histograms.get(node) as number;
    for (const partial of partials) kernel.run.addHistogram(histogramOf(counted), partial, inputCount);
    if (derived !== undefined) kernel.run.subtractHistogram(histogramOf(derived), histogramOf(counted), inputCount);
    for (const [side, node] of [counted, derived].entries()) {
      if (node === undefined) continue;
      const record = kernel.putNode(tree, node, records[side]);
      if (tree.isSplittable(node))
        kernel.run.searchHistogram(record, histogramOf(node), kernel.scratch.inputList, inputCount);
    }
  }

  /** A histogram is kept for a node's children, as long as enough are left for a batch. */
  private collect(tree: GrowingTree, batch: readonly NodeToCount[]): void {
    for (const [at, { counted, derived }] of batch.entries()) {
      for (const [side, node] of [counted, derived].entries()) {
        if (node === undefined) continue;
        this.kernel.takeNode(tree, node, this.addresses.batch[at].records[side]);
        const isNeeded = tree.get(node, SPLIT_GAIN) > 0 && tree.level[node] + 1 < tree.rules.maxDepth;
        if (isNeeded && this.free.length >= this.addresses.batch.length) continue;
        this.free.push(this.histograms.get(node) as number);
        this.histograms.delete(node);
      }
    }
  }
}
