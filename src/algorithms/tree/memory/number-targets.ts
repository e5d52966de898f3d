import { inStretches } from '../../../base/collections.js';
import { isPrecise, type NodeSummary, summaryOfSums, type TargetSums } from '../growth.js';
import type { TreeKernel } from '../kernel.js';
import { REGRESSION_WIDTH, RESIDUAL, ROWS, SQUARES, WEIGHT } from '../records.js';
import type { NodeRange, ParentAndChildren, Targets } from './targets.js';

const centreOf = (node: NodeRange): number => node.summary.targetStats?.centre ?? 0;

export class NumberTargets implements Targets {
  readonly width = REGRESSION_WIDTH;
  readonly subtractable: boolean;

  constructor(
    private readonly amounts: Float64Array,
    private readonly weights: Float64Array | undefined,
  ) {
    this.subtractable = !weights;
  }

  summarise(start: number, end: number): NodeSummary {
    const origin = this.amounts[start];
    const rough = this.summariseAbout(origin, start, end);
    return isPrecise(rough, origin) ? rough : this.summariseAbout(rough.targetStats.centre, start, end);
  }

  /** The least and the greatest target cannot be had by subtraction. */
  summariseRest(): undefined {
    return undefined;
  }

  useStretch(kernel: TreeKernel, node: NodeRange, from: number, to: number): void {
    const weights = this.weights ? kernel.put(this.weights, from, to) : 0;
    const room = kernel.reserve(8 * REGRESSION_WIDTH * (to - from));
    kernel.run.useAmounts(to - from, kernel.put(this.amounts, from, to), weights, centreOf(node), room);
  }

  subtract(
    bins: Float64Array,
    siblingBins: Float64Array,
    figures: number,
    { parent, sibling, child }: ParentAndChildren,
  ): void {
    // Each node measures residuals from its own centre. They are brought to the parent's, and then to the child's.
    const siblingShift = centreOf(sibling) - centreOf(parent);
    const childShift = centreOf(child) - centreOf(parent);
    for (let at = 0; at < figures; at += REGRESSION_WIDTH) {
      const siblingRows = siblingBins[at + ROWS];
      const siblingOwn = siblingBins[at + RESIDUAL];
      const siblingShifted = siblingOwn + siblingRows * siblingShift;
      const rows = bins[at + ROWS] - siblingRows;
      const shifted = bins[at + RESIDUAL] - siblingShifted;
      const own = shifted - rows * childShift;
      bins[at + ROWS] = rows;
      bins[at + WEIGHT] = rows;
      bins[at + RESIDUAL] = own;
      bins[at + SQUARES] -=
        siblingBins[at + SQUARES] + siblingShift * (siblingOwn + siblingShifted) + childShift * (own + shifted);
    }
  }

  private summariseAbout(origin: number, start: number, end: number): Required<NodeSummary> {
    const first = this.amounts[start];
    const sums = new RunningSums(origin, end - start, first, first);
    inStretches(start, end, (from, to) => sums.add(this.amounts, this.weights, from, to));
    return summaryOfSums(sums);
  }
}

class RunningSums implements TargetSums {
  weight = 0;
  offsets = 0;
  squares = 0;

  constructor(
    readonly origin: number,
    readonly rows: number,
    public min: number,
    public max: number,
  ) {}

  add(amounts: Float64Array, weights: Float64Array | undefined, from: number, to: number): void {
    const origin = +this.origin;
    let min = +this.min;
    let max = +this.max;
    let weight = 0;
    let offsets = 0;
    let squares = 0;
    for (let i = from; i < to; i++) {
      const amount = amounts[i];
      const own = weights === undefined ? 1 : weights[i];
      const offset = amount - origin;
      weight += own;
      offsets += own * offset;
      squares += own * offset * offset;
      if (amount < min) min = amount;
      if (amount > max) max = amount;
    }
    this.min = min;
    this.max = max;
    this.weight += weight;
    this.offsets += offsets;
    this.squares += squares;
  }
}
