import { TIE } from '../../base/ties.js';
import { type Criterion, sideBound } from './criterion.js';
import { classWeight, FIRST_CLASS, heaviestClass } from './histogram.js';

/** The Gini index is the summed variance of the class indicators, so it is scored and bounded like variance. */
export function gini(totals: Float64Array): Criterion {
  return new Gini(totals);
}

class Gini implements Criterion {
  readonly impurity: number;
  private readonly weight: number;
  /** In a nearly pure node its share rounds to 1, so what concerns it is worked out from the other classes. */
  private readonly heaviest: number;

  constructor(private readonly totals: Float64Array) {
    this.weight = classWeight(totals, 0, totals.length);
    this.heaviest = heaviestClass(totals);
    let impurity = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      if (k === this.heaviest) continue;
      impurity += (totals[k] / this.weight) * ((this.weight - totals[k] + totals[this.heaviest]) / this.weight);
    }
    this.impurity = impurity;
  }

  improvement(lefts: Float64Array, rights: Float64Array, at: number): number {
    const { totals, weight, heaviest } = this;
    const left = classWeight(lefts, at, totals.length);
    const right = classWeight(rights, at, totals.length);
    if (!(left > 0 && right > 0 && this.impurity > 0)) return 0;
    const perLeft = 1 / left;
    const perRight = 1 / right;
    let gaps = 0;
    let squares = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      if (k === heaviest) continue;
      const gap = lefts[at + k] * perLeft - rights[at + k] * perRight;
      gaps += gap;
      squares += gap * gap;
    }
    return ((squares + gaps * gaps) * (left / weight) * (right / weight)) / this.impurity;
  }

  bound(lefts: Float64Array, rights: Float64Array, before: number, after: number): number {
    const { totals, weight } = this;
    const start = classWeight(lefts, before, totals.length);
    const end = classWeight(lefts, after, totals.length);
    const rest = classWeight(rights, after, totals.length);
    let gain = 0;
    for (let k = FIRST_CLASS; k < totals.length; k++) {
      // A class's surplus on the left is extreme when the bin gives that class alone, or all but that class.
      const share = totals[k] / weight;
      const own = lefts[after + k] - lefts[before + k];
      const surplus =
        TIE * totals[k] +
        Math.max(Math.abs(lefts[after + k] - share * (start + own)), Math.abs(lefts[before + k] - share * (end - own)));
      gain += sideBound(surplus, start, 1) + sideBound(surplus, rest, 1);
    }
    return gain / (weight * this.impurity);
  }
}
