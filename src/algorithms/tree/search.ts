import type { Address } from '../../base/kernels.js';
import { type BestSplit, BestSplitTracker, type MissingSide } from './candidates.js';
import { withNode } from './criterion.js';
import { type GrowthRules, improvementFloor, type NodeSummary } from './growth.js';
import type { Histogram, NodeInput, OpenBin, OuterTotals } from './histogram.js';
import { treeKernel } from './kernel.js';
import { listedBins, outerTotalsOf } from './open-bins.js';
import { MISSING_LEFT, MISSING_RIGHT, NONE_MISSING } from './records.js';
import { Subsets } from './subsets.js';

const SIDES: Record<number, MissingSide> = { [NONE_MISSING]: 'none', [MISSING_LEFT]: 'left', [MISSING_RIGHT]: 'right' };
const OTHER_SIDE = { left: 'right', right: 'left', none: 'none' } as const;

/**
 * Finds a node's exact best split from histograms. This is the seam between growth and wherever the rows are:
 * a source gives `scan` a histogram of each input, and then, for each open bin whose bound still `canWin`,
 * a finer histogram of that bin's rows, until no open bin is left. The result does not depend on how it bins.
 */
export class SplitSearch {
  readonly tracker: BestSplitTracker;
  private readonly kernel = treeKernel();
  /** By input, for those that have had a candidate. */
  private subsets?: Map<number, Subsets>;

  /** Weighted rows need `sumsRights`: a right side taken from the totals would be lost if it were light. */
  constructor(
    id: bigint,
    private readonly summary: NodeSummary,
    readonly rules: GrowthRules,
    private readonly sumsRights: boolean,
  ) {
    this.tracker = new BestSplitTracker(improvementFloor(id, rules));
  }

  /** Scores the splits between the bins, and gives the bins to look into. The outer totals are those of the open bin being refined. */
  scan({ input, nominal, missing }: NodeInput, histogram: Histogram, { before, after }: OuterTotals = {}): OpenBin[] {
    const { kernel, sumsRights } = this;
    const { size, bins, tops, mixed } = histogram;
    const width = this.summary.totals.length;
    return this.inKernel(() => {
      this.useInput(input, nominal, kernel.putBins(missing));
      if (nominal && this.rules.subsets) {
        this.scanSubsets(input, histogram);
        return [];
      }
      const list = kernel.run.scan(
        kernel.put(bins, 0, size * width),
        size,
        kernel.put(tops, 0, size),
        kernel.put(mixed, 0, size),
        kernel.putBins(before),
        kernel.putBins(after),
      );
      return listedBins(kernel, list, width).map((listed) => {
        const [below, above] = outerTotalsOf(kernel, listed, width);
        return { bin: listed.bin, bound: listed.bound, before: below, after: sumsRights ? above : undefined };
      });
    });
  }

  /** For a source that calls the kernel's `scan` and `refine` itself. What they find goes to this search. */
  inKernel<Result>(work: () => Result): Result {
    const { kernel, tracker, rules } = this;
    kernel.onOffer = (input, at, side, improvement) => {
      tracker.offer(input, at, SIDES[side], improvement);
      return tracker.leastBound;
    };
    kernel.run.useSearch(rules.minLeaf, this.sumsRights, tracker.leastBound);
    return withNode(rules.measure, this.summary, work);
  }

  /** Only within `inKernel`. `missing` is the address of the rows that lack the input, or 0. */
  useInput(input: number, nominal: boolean, missing: Address): void {
    this.kernel.run.useInput(input, nominal, this.rules.columnWeights[input], missing);
  }

  /** Only after `useInput`. Sets are chosen among all the values at once, so the histogram must have a bin for each. */
  scanSubsets(input: number, histogram: Histogram): void {
    const { kernel, summary } = this;
    const subsets = new Subsets(histogram, summary);
    const [chosen, others] = [kernel.putBins(summary.totals), kernel.putBins(summary.totals)];
    subsets.visitEach((number, totals, rest) => {
      kernel.doubles.set(totals, chosen / 8);
      kernel.doubles.set(rest, others / 8);
      kernel.run.offerValues(number, chosen, others);
    });
    if (this.tracker.candidates.some((candidate) => candidate.input === input)) {
      this.subsets ??= new Map();
      this.subsets.set(input, subsets);
    }
  }

  bestSplit(): BestSplit {
    const bestSplit = this.tracker.bestSplit();
    const sides = this.subsets?.get(bestSplit.input)?.sides(bestSplit.at);
    if (!sides) return bestSplit;
    return {
      ...bestSplit,
      values: sides.values,
      missing: sides.swapped ? OTHER_SIDE[bestSplit.missing] : bestSplit.missing,
    };
  }
}
