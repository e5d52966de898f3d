import { inStretches } from '../../../base/collections.js';
import { sum } from '../../../base/floats.js';
import type { NodeSummary } from '../growth.js';
import type { TreeKernel } from '../kernel.js';
import { FIRST_CLASS, ROWS } from '../records.js';
import type { NodeRange, Targets } from './targets.js';

export class ClassTargets implements Targets {
  readonly width: number;
  readonly subtractable: boolean;

  constructor(
    private readonly classes: Int32Array,
    private readonly weights: Float64Array | undefined,
    classCount: number,
    exactWeights: boolean,
  ) {
    this.subtractable = !weights || exactWeights;
    this.width = FIRST_CLASS + classCount;
  }

  summarise(start: number, end: number): NodeSummary {
    const totals = new Float64Array(this.width);
    const { classes, weights } = this;
    if (weights) inStretches(start, end, (from, to) => addWeights(classes, weights, from, to, totals));
    else totals.set(countClasses(classes, start, end, this.width - FIRST_CLASS), FIRST_CLASS);
    const weight = sum(totals);
    totals[ROWS] = end - start;
    return { totals, weight };
  }

  summariseRest(parent: NodeSummary, sibling: NodeSummary): NodeSummary | undefined {
    if (!this.subtractable) return undefined;
    return {
      totals: parent.totals.map((total, k) => total - sibling.totals[k]),
      weight: parent.weight - sibling.weight,
    };
  }

  useStretch(kernel: TreeKernel, _node: NodeRange, from: number, to: number): void {
    kernel.run.useClasses(
      to - from,
      kernel.put(this.classes, from, to),
      this.weights ? kernel.put(this.weights, from, to) : 0,
    );
  }

  subtract(bins: Float64Array, siblingBins: Float64Array, figures: number): void {
    for (let at = 0; at < figures; at++) bins[at] -= siblingBins[at];
  }
}

function addWeights(classes: Int32Array, weights: Float64Array, from: number, to: number, totals: Float64Array): void {
  for (let i = from; i < to; i++) totals[FIRST_CLASS + classes[i]] += weights[i];
}

/** Integers add up several times as fast as doubles. */
function countClasses(classes: Int32Array, start: number, end: number, classCount: number): Int32Array {
  const counts = new Int32Array(classCount);
  inStretches(start, end, (from, to) => addCounts(classes, from, to, counts));
  return counts;
}

function addCounts(classes: Int32Array, from: number, to: number, counts: Int32Array): void {
  for (let i = from; i < to; i++) counts[classes[i]]++;
}
