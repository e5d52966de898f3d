import { sum } from '../base/ties.js';
import { type Criterion, sideBound } from './criterion.js';
import { FIRST_CLASS } from './histogram.js';

/** The Gini index is the summed variance of the class indicators, so it is scored and bounded like variance. */
export function gini(totals: Float64Array): Criterion {
  return new Gini(totals);
}

class Gini implements Criterion {
  readonly impurity: number;
  private readonly weight: number;

  constructor(private readonly totals: Float64Array) {
    const classes = totals.subarray(FIRST_CLASS);
    this.weight = sum(classes);
    this.impurity = classes.reduce((total, w) => total + (w / this.weight) * ((this.weight - w) / this.weight), 0);
  }

  improvement(sides: Float64Array, left: number): number {
    const { totals, weight } = this;
    const leftWeight = this.weightOf(sides, left);
    const leftShare = leftWeight / weight;
    let squares = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      const surplus = sides[left + k] - totals[k] * leftShare;
      squares += surplus * surplus;
    }
    const product = leftWeight * (weight - leftWeight) * this.impurity;
    return product > 0 ? squares / product : 0;
  }

  bound(sides: Float64Array, before: number, after: number): number {
    const { totals, weight } = this;
    const start = this.weightOf(sides, before);
    const end = this.weightOf(sides, after);
    let gain = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      // A class's surplus on the left is extreme when the bin gives that class alone, or all but that class.
      const share = totals[k] / weight;
      const own = sides[after + k] - sides[before + k];
      const surplus = Math.max(
        Math.abs(sides[after + k] - share * (start + own)),
        Math.abs(sides[before + k] - share * (end - own)),
      );
      gain += sideBound(surplus, start, 1) + sideBound(surplus, weight - end, 1);
    }
    return gain / (weight * this.impurity);
  }

  private weightOf(sides: Float64Array, side: number): number {
    let weight = 0;
    for (let k = FIRST_CLASS; k < this.totals.length; k++) weight += sides[side + k];
    return weight;
  }
}
