// Splits of a nominal input by sets of values. With two classes or a number to predict, the best set is a run at one
// end of the values ordered by class share or mean (Breiman et al. 1984). With more classes no order is sure to hold it.
import { exceeds, heaviest, TIE } from '../../base/floats.js';
import type { NodeSummary } from './growth.js';
import type { Histogram } from './histogram.js';
import { FIRST_CLASS, RESIDUAL, ROWS, WEIGHT } from './records.js';

/** With more than two classes, every set of up to this many values is tried. */
const MOST_EXHAUSTED = 12;
/** Beyond that, the values are ordered by their share of each of the heaviest classes in turn. */
const MOST_ORDERS = 8;

interface Category {
  readonly rank: number;
  readonly bin: Float64Array;
  readonly weight: number;
}

/** Receives a number that is lower for sets that win ties, the totals of the set, and those of the other values. */
type SubsetVisitor = (number: number, totals: Float64Array, rest: Float64Array) => void;

/** The sets of values that are worth trying for one input in one node. */
export class Subsets {
  private readonly values: Category[] = [];
  /** Each is the values in runs that are never parted. Absent when every set is tried. */
  private readonly orders?: Category[][][];

  /** The histogram has a bin for each value. */
  constructor({ size, bins, tops }: Histogram, { totals, targetStats }: NodeSummary) {
    const width = totals.length;
    for (let at = 0; at < size; at++) {
      if (bins[at * width + ROWS] === 0) continue;
      const bin = bins.slice(at * width, (at + 1) * width);
      const weight = targetStats ? bin[WEIGHT] : bin.subarray(FIRST_CLASS).reduce((a, b) => a + b);
      this.values.push({ rank: tops[at], bin, weight });
    }
    if (targetStats) {
      this.orders = [this.orderedBy(RESIDUAL, targetStats.max - targetStats.min)];
      return;
    }
    const classes = [...totals.keys()].filter((k) => k >= FIRST_CLASS && totals[k] > 0);
    if (classes.length <= 2) this.orders = [this.orderedBy(classes[0], 1)];
    else if (this.values.length > MOST_EXHAUSTED)
      this.orders = heaviestOf(classes, totals).map((k) => this.orderedBy(k, 1));
  }

  /** The set of all the values comes last: it can only be split from missing ones. */
  visitEach(visit: SubsetVisitor): void {
    const { values, orders } = this;
    if (values.length === 0) return;
    const width = values[0].bin.length;
    const [totals, rest] = [new Float64Array(width), new Float64Array(width)];
    for (const [which, runs] of orders?.entries() ?? []) {
      const rests = new Float64Array(runs.length * width);
      rest.fill(0);
      for (let cut = runs.length - 1; cut >= 0; cut--) {
        rests.set(rest, cut * width);
        for (const value of runs[cut]) add(rest, value);
      }
      totals.fill(0);
      for (const [cut, run] of runs.entries()) {
        for (const value of run) add(totals, value);
        for (let k = 0; k < width; k++) rest[k] = rests[cut * width + k];
        visit(which * values.length + cut, totals, rest);
      }
    }
    // A set and its complement are one split, so the first value is always in.
    for (let mask = 1; !orders && mask < 2 ** values.length; mask += 2) {
      totals.fill(0);
      rest.fill(0);
      for (let at = 0; at < values.length; at++) add((mask >> at) & 1 ? totals : rest, values[at]);
      visit(mask, totals, rest);
    }
  }

  /**
   * The values to send left: those of the set or, if `swapped`, the others. The lighter side goes left,
   * so that values which the node never saw follow the heavier.
   */
  sides(number: number): { values: number[]; swapped: boolean } {
    const members = new Set(this.members(number));
    const [inside, outside] = [true, false].map((wanted) =>
      this.values.filter((value) => members.has(value) === wanted),
    );
    const [own, other] = [inside, outside].map((side) => side.reduce((total, { weight }) => total + weight, 0));
    const tied = !exceeds(own, other) && !exceeds(other, own);
    const swapped = outside.length > 0 && (tied ? outside[0] === this.values[0] : own > other);
    return { values: (swapped ? outside : inside).map(({ rank }) => rank), swapped };
  }

  private members(number: number): Category[] {
    const { values, orders } = this;
    if (!orders) return values.filter((_, at) => (number >> at) & 1);
    return orders[Math.floor(number / values.length)].slice(0, (number % values.length) + 1).flat();
  }

  /** Values whose means tie stay together, since rounding would otherwise decide their order. */
  private orderedBy(figure: number, range: number): Category[][] {
    const mean = ({ bin, weight }: Category): number => bin[figure] / weight;
    const sorted = this.values.toSorted((a, b) => mean(a) - mean(b));
    const runs: Category[][] = [];
    for (const [at, value] of sorted.entries()) {
      if (at > 0 && mean(value) - mean(sorted[at - 1]) <= TIE * range) runs[runs.length - 1].push(value);
      else runs.push([value]);
    }
    return runs;
  }
}

function add(totals: Float64Array, { bin }: Category): void {
  for (let k = 0; k < totals.length; k++) totals[k] += bin[k];
}

function heaviestOf(classes: readonly number[], totals: Float64Array): number[] {
  const left = [...classes];
  return Array.from(
    { length: Math.min(MOST_ORDERS, classes.length) },
    () => left.splice(heaviest(left.map((k) => totals[k])), 1)[0],
  );
}
