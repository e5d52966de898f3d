import type { BestSplitTracker, MissingSide } from './candidates.js';
import type { Criterion } from './criterion.js';
import { type CutTable, cutTableFor } from './cut-table.js';
import type { GrowthRules, NodeSummary } from './growth.js';
import { type Histogram, type NodeInput, type OpenBin, type OuterTotals, ROWS } from './histogram.js';

/** A run of bins that may hold the best cut is looked at in this many parts. */
const PARTS = 6;

/** Searches the cuts of a continuous input by branch and bound, so most are ruled out in runs and never scored. */
export class CutScanner {
  private readonly totals: Float64Array;
  private readonly width: number;
  private readonly fewestLeft: number;
  private readonly mostLeft: number;
  // The scan that is under way.
  private cuts!: CutTable;
  private histogram!: Histogram;
  private input = 0;
  private missingSide: MissingSide = 'none';
  private openCuts: number[] = [];

  constructor(
    private readonly tracker: BestSplitTracker,
    private readonly criterion: Criterion,
    { totals }: NodeSummary,
    private readonly rules: GrowthRules,
    private readonly sumsRights: boolean,
  ) {
    this.totals = totals;
    this.width = totals.length;
    this.fewestLeft = rules.minLeaf;
    this.mostLeft = (totals[ROWS] | 0) - rules.minLeaf;
  }

  /** Offers the cuts that could win, and gives the bins inside which one could. */
  scan({ input, missing }: NodeInput, histogram: Histogram, { before, after }: OuterTotals): OpenBin[] {
    const { sumsRights } = this;
    const cuts = cutTableFor(histogram, this.width);
    this.cuts = cuts;
    this.histogram = histogram;
    this.input = input;
    this.openCuts = [];
    if (missing) this.scanSide('left', cuts.sumLefts(histogram, before, missing), after, undefined);
    const last = cuts.sumLefts(histogram, before, undefined);
    this.scanSide(missing ? 'right' : 'none', last, after, missing);
    // Open bins want both their outer totals without the missing values.
    if (sumsRights && missing && this.openCuts.length > 0) cuts.sumRights(histogram, last, after, undefined);
    return this.takeOpenBins();
  }

  private scanSide(
    side: MissingSide,
    last: number,
    after: OuterTotals['after'],
    missingRight: NodeInput['missing'],
  ): void {
    if (last === 0) return;
    this.missingSide = side;
    if (this.sumsRights) this.cuts.sumRights(this.histogram, last, after, missingRight);
    this.measure(0);
    this.score(last);
    this.explore(0, last);
  }

  /** Looks between two cuts that have been scored. */
  private explore(first: number, last: number): void {
    const { width } = this;
    const { lefts, rights, bins, improvements, bounds } = this.cuts;
    const rowsBefore = lefts[first * width + ROWS];
    const rowsAfter = lefts[last * width + ROWS];
    if (rowsAfter - rowsBefore < 2 || rowsAfter <= this.fewestLeft || rowsBefore >= this.mostLeft) return;
    const isOneBin = last - first === 1;
    if (isOneBin && this.histogram.mixed[bins[last]] === 0) return;
    const share = this.criterion.bound(lefts, rights, first * width, last * width, improvements[first]);
    // No split removes more than all the impurity, which also stands in for a bound that rounding has made NaN.
    const bound = this.rules.columnWeights[this.input] * (share < 1 ? Math.max(0, share) : 1);
    if (!this.tracker.canWin(bound)) return;
    if (isOneBin) {
      if (bounds[last] < 0) this.openCuts.push(last);
      bounds[last] = Math.max(bounds[last], bound);
      return;
    }
    const step = ((last - first + PARTS - 1) / PARTS) | 0;
    for (let cut = first + step; cut < last; cut += step) this.score(cut);
    for (let cut = first; cut < last; cut += step) this.explore(cut, Math.min(last, cut + step));
  }

  private measure(cut: number): number {
    const { cuts } = this;
    if (!this.sumsRights) cuts.subtractRight(cut, this.totals);
    cuts.improvements[cut] = this.criterion.improvement(cuts.lefts, cuts.rights, cut * this.width);
    return cuts.improvements[cut];
  }

  private score(cut: number): void {
    const { lefts, bins } = this.cuts;
    const left = cut * this.width;
    const weighted = this.rules.columnWeights[this.input] * this.measure(cut);
    if (weighted >= this.tracker.cutoff && lefts[left + ROWS] >= this.fewestLeft && lefts[left + ROWS] <= this.mostLeft)
      this.tracker.offer(this.input, this.histogram.tops[bins[cut]], this.missingSide, weighted);
  }

  private takeOpenBins(): OpenBin[] {
    const { cuts } = this;
    const { bins, bounds } = cuts;
    const openBins: OpenBin[] = [];
    for (const cut of this.openCuts) {
      const bound = bounds[cut];
      bounds[cut] = -1;
      if (this.tracker.canWin(bound))
        openBins.push({
          bin: bins[cut],
          bound,
          before: cuts.before(cut),
          after: this.sumsRights ? cuts.after(cut) : undefined,
        });
    }
    return openBins;
  }
}
