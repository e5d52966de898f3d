import { Contest, type MissingSide, type Winner } from './candidates.js';
import type { Criterion } from './criterion.js';
import { CutScanner } from './cuts.js';
import { criterionFor, type GrowthRules, improvementFloor, type NodeSummary } from './growth.js';
import { type Axis, type Histogram, type Lead, ROWS } from './histogram.js';
import { Subsets } from './subsets.js';

const OTHER_SIDE = { left: 'right', right: 'left', none: 'none' } as const;

/**
 * Finds a node's exact best split from histograms. This is the seam between growth and wherever the rows are:
 * a source gives `scan` a histogram of each input, and then, for each lead that the contest is still `openTo`,
 * a finer histogram of that bin's rows, until no lead is left. The result does not depend on how it bins.
 */
export class SplitSearch {
  readonly contest: Contest;
  private readonly criterion: Criterion;
  private readonly rows: number;
  private readonly width: number;
  private readonly cuts: CutScanner;
  private readonly left: Float64Array;
  /** By input, for those that have had a contender. */
  private subsets?: Map<number, Subsets>;

  constructor(
    id: bigint,
    private readonly summary: NodeSummary,
    readonly rules: GrowthRules,
  ) {
    this.contest = new Contest(improvementFloor(id, rules));
    this.criterion = criterionFor(rules.measure, summary);
    this.rows = summary.totals[ROWS];
    this.width = summary.totals.length;
    this.cuts = new CutScanner(this.contest, this.criterion, summary, rules);
    this.left = new Float64Array(this.width);
  }

  /** Scores the splits between the bins, and gives the bins to look into. `before` is that of the lead being followed. */
  scan(axis: Axis, histogram: Histogram, before?: Float64Array): Lead[] {
    if (axis.nominal) return this.rules.subsets ? this.scanSubsets(axis, histogram) : this.scanValues(axis, histogram);
    return this.cuts.scan(axis, histogram, before);
  }

  winner(): Winner {
    const winner = this.contest.winner();
    const sides = this.subsets?.get(winner.input)?.sides(winner.at);
    if (!sides) return winner;
    return { ...winner, values: sides.values, missing: sides.swapped ? OTHER_SIDE[winner.missing] : winner.missing };
  }

  /** Nominal values have no order that could bound them, so every bin with several is a lead. */
  private scanValues(axis: Axis, { size, bins, tops, mixed }: Histogram): Lead[] {
    const leads: Lead[] = [];
    for (let bin = 0, at = 0; bin < size; bin++, at += this.width) {
      if (bins[at + ROWS] === 0) continue;
      if (mixed[bin] === 1) leads.push({ bin, bound: Number.POSITIVE_INFINITY });
      else this.offerValues(axis, tops[bin], bins, at);
    }
    return leads;
  }

  /** Sets are chosen among all the values at once, so the histogram must have a bin for each. */
  private scanSubsets(axis: Axis, histogram: Histogram): Lead[] {
    const subsets = new Subsets(histogram, this.summary);
    subsets.visitEach((number, totals) => this.offerValues(axis, number, totals, 0));
    if (this.contest.contenders.some(({ input }) => input === axis.input)) {
      this.subsets ??= new Map();
      this.subsets.set(axis.input, subsets);
    }
    return [];
  }

  /** Offers to send the bin that starts at `bins[start]` left, without and with the missing values. */
  private offerValues({ input, missing }: Axis, at: number, bins: Float64Array, start: number): void {
    const { left } = this;
    for (let k = 0; k < this.width; k++) left[k] = bins[start + k];
    this.offer(input, at, missing ? 'right' : 'none', left);
    if (!missing) return;
    for (let k = 0; k < this.width; k++) left[k] += missing[k];
    this.offer(input, at, 'left', left);
  }

  private offer(input: number, at: number, side: MissingSide, left: Float64Array): void {
    const { minLeaf, columnWeights } = this.rules;
    if (left[ROWS] < minLeaf || this.rows - left[ROWS] < minLeaf) return;
    this.contest.offer(input, at, side, columnWeights[input] * this.criterion.improvement(left, 0));
  }
}
