import { TIE } from '../base/ties.js';
import { Contest, type MissingSide, type Winner } from './candidates.js';
import type { Criterion } from './criterion.js';
import { criterionFor, type GrowthRules, improvementFloor, type NodeSummary } from './growth.js';
import { type Histogram, ROWS } from './histogram.js';
import { Subsets } from './subsets.js';

const OTHER_SIDE = { left: 'right', right: 'left', none: 'none' } as const;

/** One input, as one node sees it. */
export interface Axis {
  readonly input: number;
  readonly nominal: boolean;
  /** The node's rows that lack the input, as a bin. Absent when there are none. */
  readonly missing?: Float64Array;
}

/** A bin with several values, among which a better split may lie. */
export interface Lead {
  readonly bin: number;
  readonly bound: number;
  /** The node's rows with lower values, as a bin. */
  readonly before?: Float64Array;
}

/**
 * Finds a node's exact best split from histograms. This is the seam between growth and wherever the rows are:
 * a source gives `scan` a histogram of each input, and then, for each lead that is still `worthFollowing`,
 * a finer histogram of that bin's rows, until no lead is left. The result does not depend on how it bins.
 */
export class SplitSearch {
  readonly contest: Contest;
  private readonly criterion: Criterion;
  private readonly rows: number;
  private readonly width: number;
  private readonly scratch: [Float64Array, Float64Array];
  private bounds = new Float64Array(0);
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
    this.scratch = [new Float64Array(this.width), new Float64Array(this.width)];
  }

  /** Scores the splits between the bins, and gives the bins to look into. `before` is that of the lead being followed. */
  scan(axis: Axis, histogram: Histogram, before?: Float64Array): Lead[] {
    if (axis.nominal) return this.rules.subsets ? this.scanSubsets(axis, histogram) : this.scanValues(axis, histogram);
    if (this.bounds.length < histogram.size) this.bounds = new Float64Array(Math.max(256, histogram.size));
    this.bounds.fill(Number.NEGATIVE_INFINITY, 0, histogram.size);
    let highest = this.scanCuts(axis.input, histogram, before, undefined, axis.missing ? 'right' : 'none');
    if (axis.missing) highest = Math.max(highest, this.scanCuts(axis.input, histogram, before, axis.missing, 'left'));
    return this.worthFollowing(highest) ? this.leadsOf(histogram, before) : [];
  }

  winner(): Winner {
    const winner = this.contest.winner();
    const sides = this.subsets?.get(winner.input)?.sides(winner.at);
    if (!sides) return winner;
    return { ...winner, values: sides.values, missing: sides.swapped ? OTHER_SIDE[winner.missing] : winner.missing };
  }

  /** Bounds are rounded too, hence the slack. */
  worthFollowing(bound: number): boolean {
    return bound > Number.NEGATIVE_INFINITY && bound >= this.contest.cutoff - TIE;
  }

  /** Gives the highest bound of any bin. */
  private scanCuts(
    input: number,
    { size, bins, tops, mixed }: Histogram,
    before: Float64Array | undefined,
    missingOnLeft: Float64Array | undefined,
    side: MissingSide,
  ): number {
    const { criterion, contest, width, bounds } = this;
    const columnWeight = this.rules.columnWeights[input];
    const fewest = this.rules.minLeaf;
    const most = this.rows - fewest;
    let [previous, left] = this.scratch;
    for (let k = 0; k < width; k++) previous[k] = (before ? before[k] : 0) + (missingOnLeft ? missingOnLeft[k] : 0);
    let previousImprovement = criterion.improvement(previous);
    let highest = Number.NEGATIVE_INFINITY;
    for (let bin = 0, at = 0; bin < size; bin++, at += width) {
      const rows = bins[at + ROWS];
      if (rows === 0) continue;
      for (let k = 0; k < width; k++) left[k] = previous[k] + bins[at + k];
      const improvement = criterion.improvement(left);
      if (left[ROWS] >= fewest && left[ROWS] <= most) contest.offer(input, tops[bin], side, columnWeight * improvement);
      if (rows > 1 && mixed[bin] === 1 && left[ROWS] > fewest && previous[ROWS] < most) {
        const bound = columnWeight * criterion.bound(previous, left, previousImprovement);
        if (bound > bounds[bin]) bounds[bin] = bound;
        if (bound > highest) highest = bound;
      }
      const spare = previous;
      previous = left;
      left = spare;
      previousImprovement = improvement;
    }
    return highest;
  }

  private leadsOf({ size, bins }: Histogram, before: Float64Array | undefined): Lead[] {
    const { width, bounds } = this;
    const leads: Lead[] = [];
    const lower = before ? before.slice() : new Float64Array(width);
    for (let bin = 0; bin < size; bin++) {
      if (this.worthFollowing(bounds[bin])) leads.push({ bin, bound: bounds[bin], before: lower.slice() });
      for (let k = 0; k < width; k++) lower[k] += bins[bin * width + k];
    }
    return leads;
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
    const [left] = this.scratch;
    for (let k = 0; k < this.width; k++) left[k] = bins[start + k];
    this.offer(input, at, missing ? 'right' : 'none', left);
    if (!missing) return;
    for (let k = 0; k < this.width; k++) left[k] += missing[k];
    this.offer(input, at, 'left', left);
  }

  private offer(input: number, at: number, side: MissingSide, left: Float64Array): void {
    const { minLeaf, columnWeights } = this.rules;
    if (left[ROWS] < minLeaf || this.rows - left[ROWS] < minLeaf) return;
    this.contest.offer(input, at, side, columnWeights[input] * this.criterion.improvement(left));
  }
}
