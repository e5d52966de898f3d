import type { Contest, MissingSide } from './candidates.js';
import type { Criterion } from './criterion.js';
import type { GrowthRules, NodeSummary } from './growth.js';
import { type Axis, type Histogram, type Lead, ROWS } from './histogram.js';

/** A run of bins that may hold the best cut is looked at in this many parts. */
const PARTS = 6;

/** The cuts of one histogram. Cut 0 lies below all its bins, and each further one above a bin that has rows. */
class Cuts {
  /** The left side of each cut, as a bin. */
  readonly sides: Float64Array;
  /** The bin just below each cut. */
  readonly bins: Int32Array;
  readonly improvements: Float64Array;
  /** For the bin just below each cut: its bound if it is a lead, and otherwise -1. */
  readonly bounds: Float64Array;

  constructor(
    readonly room: number,
    readonly width: number,
  ) {
    this.sides = new Float64Array(room * width);
    this.bins = new Int32Array(room);
    this.improvements = new Float64Array(room);
    this.bounds = new Float64Array(room).fill(-1);
  }

  /** Gives the last cut. */
  layOut({ size, bins }: Histogram, before: Float64Array | undefined, missing: Float64Array | undefined): number {
    const { sides, width } = this;
    for (let k = 0; k < width; k++) sides[k] = (before ? before[k] : 0) + (missing ? missing[k] : 0);
    let cut = 0;
    for (let bin = 0, from = 0, to = 0; bin < size; bin++, from += width) {
      if (bins[from + ROWS] === 0) continue;
      for (let k = 0; k < width; k++, to++) sides[to + width] = sides[to] + bins[from + k];
      this.bins[++cut] = bin;
    }
    return cut;
  }
}

/** Scans never overlap, so all those of a thread share this. */
let scratch = new Cuts(0, 0);

/** Searches the cuts of a continuous input by branch and bound, so most are ruled out in runs and never scored. */
export class CutScanner {
  private readonly width: number;
  private readonly fewestLeft: number;
  private readonly mostLeft: number;
  // The scan that is under way.
  private cuts = scratch;
  private histogram!: Histogram;
  private input = 0;
  private missingSide: MissingSide = 'none';
  private leadCuts: number[] = [];

  constructor(
    private readonly contest: Contest,
    private readonly criterion: Criterion,
    { totals }: NodeSummary,
    private readonly rules: GrowthRules,
  ) {
    this.width = totals.length;
    this.fewestLeft = rules.minLeaf;
    this.mostLeft = (totals[ROWS] | 0) - rules.minLeaf;
  }

  /** Offers the cuts that could win, and gives the bins inside which one could. */
  scan({ input, missing }: Axis, histogram: Histogram, before: Float64Array | undefined): Lead[] {
    const { width } = this;
    if (scratch.room <= histogram.size || scratch.width !== width) scratch = new Cuts(2 * histogram.size + 1, width);
    this.cuts = scratch;
    this.histogram = histogram;
    this.input = input;
    this.leadCuts = [];
    if (missing) this.scanSide('left', this.cuts.layOut(histogram, before, missing));
    // This comes last, since leads want their left sides without the missing values.
    this.scanSide(missing ? 'right' : 'none', this.cuts.layOut(histogram, before, undefined));
    return this.takeLeads();
  }

  private scanSide(missingSide: MissingSide, last: number): void {
    this.missingSide = missingSide;
    this.cuts.improvements[0] = this.criterion.improvement(this.cuts.sides, 0);
    if (last === 0) return;
    this.score(last);
    this.explore(0, last);
  }

  /** Looks between two cuts that have been scored. */
  private explore(first: number, last: number): void {
    const { width } = this;
    const { sides, bins, improvements, bounds } = this.cuts;
    const rowsBefore = sides[first * width + ROWS];
    const rowsAfter = sides[last * width + ROWS];
    if (rowsAfter - rowsBefore < 2 || rowsAfter <= this.fewestLeft || rowsBefore >= this.mostLeft) return;
    const isOneBin = last - first === 1;
    if (isOneBin && this.histogram.mixed[bins[last]] === 0) return;
    const share = this.criterion.bound(sides, first * width, last * width, improvements[first]);
    // No split removes more than all the impurity, which also stands in for a bound that rounding has made NaN.
    const bound = this.rules.columnWeights[this.input] * (share < 1 ? Math.max(0, share) : 1);
    if (!this.contest.openTo(bound)) return;
    if (isOneBin) {
      if (bounds[last] < 0) this.leadCuts.push(last);
      bounds[last] = Math.max(bounds[last], bound);
      return;
    }
    const step = ((last - first + PARTS - 1) / PARTS) | 0;
    for (let cut = first + step; cut < last; cut += step) this.score(cut);
    for (let cut = first; cut < last; cut += step) this.explore(cut, Math.min(last, cut + step));
  }

  private score(cut: number): void {
    const { sides, bins, improvements } = this.cuts;
    const left = cut * this.width;
    improvements[cut] = this.criterion.improvement(sides, left);
    const weighted = this.rules.columnWeights[this.input] * improvements[cut];
    if (weighted >= this.contest.cutoff && sides[left + ROWS] >= this.fewestLeft && sides[left + ROWS] <= this.mostLeft)
      this.contest.offer(this.input, this.histogram.tops[bins[cut]], this.missingSide, weighted);
  }

  private takeLeads(): Lead[] {
    const { sides, bins, bounds, width } = this.cuts;
    const leads: Lead[] = [];
    for (const cut of this.leadCuts) {
      const bound = bounds[cut];
      bounds[cut] = -1;
      if (this.contest.openTo(bound))
        leads.push({ bin: bins[cut], bound, before: sides.slice((cut - 1) * width, cut * width) });
    }
    return leads;
  }
}
