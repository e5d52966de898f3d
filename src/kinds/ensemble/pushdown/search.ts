// Finds splits from the engine's totals, with the kernel that finds them in memory.
import type { InputChoice } from '../../../algorithms/ensemble/grow.js';
import { needsNoise, type SplitRules } from '../../../algorithms/ensemble/growing-tree.js';
import { EnsembleKernel, reserveScratch } from '../../../algorithms/ensemble/kernel.js';
import {
  BIN_CODE,
  BIN_COUNT,
  BIN_GRADIENTS,
  CODES,
  NODE_COUNT,
  SPLIT_GAIN,
} from '../../../algorithms/ensemble/records.js';
import { AddressSpace, kernelMemory } from '../../../base/kernels.js';
import type { NodeBins, TreeTotals } from './tree-totals.js';

/** The most numbers in the bins of one query, and in those that are kept for subtraction. */
const MOST_NUMBERS = 2 ** 23;

export function searchKernel(rules: SplitRules): EnsembleKernel {
  const space = new AddressSpace();
  const scratch = reserveScratch(space, rules.inputs.length, rules.outputs);
  return new EnsembleKernel(kernelMemory(space.bytes), scratch, rules);
}

/** The search of one tree. */
export class TotalsSearch {
  private readonly kept = new Map<number, NodeBins>();
  private keptNumbers = 0;

  constructor(
    private readonly kernel: EnsembleKernel,
    readonly totals: TreeTotals,
    /** If all nodes try the same inputs, only the smaller of two siblings is counted. */
    private readonly subtracts: boolean,
  ) {}

  async search(nodes: readonly number[], inputsOf: InputChoice): Promise<void> {
    const { totals } = this;
    const { tree } = totals;
    const tried = [...new Set(nodes.flatMap(inputsOf))].map((input) => tree.rules.inputs[input]);
    if (needsNoise({ ...tree.rules, inputs: tried })) await totals.measureNoise(nodes);
    const counted = new Set(nodes.map((node) => (this.kept.has(tree.parent[node]) ? this.smallerTwin(node) : node)));
    for (const batch of this.batchesOf(counted, tried.length)) {
      for (const [node, bins] of await totals.countBins(batch, inputsOf)) {
        const parent = tree.parent[node];
        const whole = this.take(parent);
        this.examine(node, bins, inputsOf);
        if (whole) this.examine(2 * tree.left[parent] + 1 - node, this.without(whole, bins), inputsOf);
      }
    }
  }

  private smallerTwin(node: number): number {
    const { tree } = this.totals;
    const left = tree.left[tree.parent[node]];
    return tree.get(left, NODE_COUNT) <= tree.get(left + 1, NODE_COUNT) ? left : left + 1;
  }

  private *batchesOf(nodes: Iterable<number>, inputCount: number): Generator<number[]> {
    let [batch, numbers] = [[] as number[], 0];
    for (const node of nodes) {
      batch.push(node);
      numbers += this.mostNumbers(node, inputCount);
      if (numbers < MOST_NUMBERS) continue;
      yield batch;
      [batch, numbers] = [[], 0];
    }
    if (batch.length > 0) yield batch;
  }

  private mostNumbers(node: number, inputCount: number): number {
    const { tree } = this.totals;
    return inputCount * Math.min(CODES, tree.get(node, NODE_COUNT)) * (BIN_GRADIENTS + tree.rules.outputs);
  }

  private examine(node: number, bins: NodeBins, inputsOf: InputChoice): void {
    const { kernel } = this;
    const { tree } = this.totals;
    if (!tree.isSplittable(node)) return;
    kernel.putNode(tree, node);
    for (const input of inputsOf(node)) kernel.searchBins(input, bins.get(input) ?? []);
    kernel.takeNode(tree, node);
    const isNeeded = this.subtracts && tree.get(node, SPLIT_GAIN) > 0 && tree.level[node] + 1 < tree.rules.maxDepth;
    if (!isNeeded || this.keptNumbers >= MOST_NUMBERS) return;
    this.kept.set(node, bins);
    this.keptNumbers += this.mostNumbers(node, bins.size);
  }

  private take(node: number): NodeBins | undefined {
    const bins = this.kept.get(node);
    if (bins) this.keptNumbers -= this.mostNumbers(node, bins.size);
    this.kept.delete(node);
    return bins;
  }

  private without(whole: NodeBins, part: NodeBins): NodeBins {
    const width = BIN_GRADIENTS + this.kernel.rules.outputs;
    return new Map([...whole].map(([input, bins]) => [input, subtractBins(bins, part.get(input) ?? [], width)]));
  }
}

/** Bins that are left without rows are dropped. */
function subtractBins(whole: readonly number[], part: readonly number[], width: number): number[] {
  const rest: number[] = [];
  for (let bin = 0, other = 0; bin < whole.length; bin += width) {
    const isShared = part[other + BIN_CODE] === whole[bin + BIN_CODE];
    if (!isShared || part[other + BIN_COUNT] < whole[bin + BIN_COUNT]) {
      for (let slot = 0; slot < width; slot++) {
        rest.push(whole[bin + slot] - (isShared && slot !== BIN_CODE ? part[other + slot] : 0));
      }
    }
    if (isShared) other += width;
  }
  return rest;
}
