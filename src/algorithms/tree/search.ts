import { type BestSplit, BestSplitTracker, type MissingSide } from './candidates.js';
import type { Criterion } from './criterion.js';
import { cutTableFor } from './cut-table.js';
import { CutScanner } from './cuts.js';
import { criterionFor, type GrowthRules, improvementFloor, type NodeSummary } from './growth.js';
import { type Histogram, type NodeInput, type OpenBin, type OuterTotals, ROWS } from './histogram.js';
import { Subsets } from './subsets.js';

const OTHER_SIDE = { left: 'right', right: 'left', none: 'none' } as const;
const NO_OUTER_TOTALS: OuterTotals = {};

/**
 * Finds a node's exact best split from histograms. This is the seam between growth and wherever the rows are:
 * a source gives `scan` a histogram of each input, and then, for each open bin whose bound still `canWin`,
 * a finer histogram of that bin's rows, until no open bin is left. The result does not depend on how it bins.
 */
export class SplitSearch {
  readonly tracker: BestSplitTracker;
  private readonly criterion: Criterion;
  private readonly width: number;
  private readonly cuts: CutScanner;
  private readonly left: Float64Array;
  private readonly right: Float64Array;
  private readonly rest: Float64Array;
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
    this.criterion = criterionFor(rules.measure, summary);
    this.width = summary.totals.length;
    this.cuts = new CutScanner(this.tracker, this.criterion, summary, rules, sumsRights);
    this.left = new Float64Array(this.width);
    this.right = new Float64Array(this.width);
    this.rest = new Float64Array(this.width);
  }

  /** Scores the splits between the bins, and gives the bins to look into. The outer totals are those of the open bin being refined. */
  scan(nodeInput: NodeInput, histogram: Histogram, outer = NO_OUTER_TOTALS): OpenBin[] {
    if (nodeInput.nominal)
      return this.rules.subsets ? this.scanSubsets(nodeInput, histogram) : this.scanValues(nodeInput, histogram, outer);
    return this.cuts.scan(nodeInput, histogram, outer);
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

  /** Nominal values have no order that could bound them, so every bin with several is an open bin. */
  private scanValues(nodeInput: NodeInput, histogram: Histogram, { before, after }: OuterTotals): OpenBin[] {
    const { size, bins, tops, mixed } = histogram;
    const { width, rest } = this;
    const { totals } = this.summary;
    const cuts = this.sumsRights ? cutTableFor(histogram, width) : undefined;
    cuts?.sumRights(histogram, cuts.sumLefts(histogram, before, undefined), after, undefined);
    const openBins: OpenBin[] = [];
    for (let bin = 0, cut = 0, at = 0; bin < size; bin++, at += width) {
      if (bins[at + ROWS] === 0) continue;
      cut++;
      if (mixed[bin] === 1) {
        openBins.push({ bin, bound: Number.POSITIVE_INFINITY, before: cuts?.before(cut), after: cuts?.after(cut) });
        continue;
      }
      if (cuts)
        for (let k = 0; k < width; k++) rest[k] = cuts.lefts[(cut - 1) * width + k] + cuts.rights[cut * width + k];
      else
        for (let k = 0; k < width; k++)
          rest[k] = totals[k] - bins[at + k] - (nodeInput.missing ? nodeInput.missing[k] : 0);
      this.offerValues(nodeInput, tops[bin], bins, at, rest);
    }
    return openBins;
  }

  /** Sets are chosen among all the values at once, so the histogram must have a bin for each. */
  private scanSubsets(nodeInput: NodeInput, histogram: Histogram): OpenBin[] {
    const subsets = new Subsets(histogram, this.summary);
    subsets.visitEach((number, totals, rest) => this.offerValues(nodeInput, number, totals, 0, rest));
    if (this.tracker.candidates.some(({ input }) => input === nodeInput.input)) {
      this.subsets ??= new Map();
      this.subsets.set(nodeInput.input, subsets);
    }
    return [];
  }

  /** Offers to send the bin that starts at `bins[start]` left and `rest` right, with the missing values on either side. */
  private offerValues(
    { input, missing }: NodeInput,
    at: number,
    bins: Float64Array,
    start: number,
    rest: Float64Array,
  ): void {
    const { left, right, width } = this;
    for (let k = 0; k < width; k++) {
      left[k] = bins[start + k];
      right[k] = rest[k] + (missing ? missing[k] : 0);
    }
    this.offer(input, at, missing ? 'right' : 'none', left, right);
    if (!missing) return;
    for (let k = 0; k < width; k++) left[k] += missing[k];
    this.offer(input, at, 'left', left, rest);
  }

  private offer(input: number, at: number, side: MissingSide, left: Float64Array, right: Float64Array): void {
    const { minLeaf, columnWeights } = this.rules;
    if (left[ROWS] < minLeaf || right[ROWS] < minLeaf) return;
    this.tracker.offer(input, at, side, columnWeights[input] * this.criterion.improvement(left, right, 0));
  }
}
