import { exceeds } from '../../base/floats.js';
import { distinctAscending, limitBetween } from './bins.js';
import type { SortedValues } from './sorted-values.js';

/** The space between two neighbouring values, as a place for one limit. */
interface ValueGap {
  readonly low: number;
  readonly high: number;
  /** By how many rows it misses the limit's ideal place. */
  readonly miss: number;
}

/**
 * Each limit goes in the widest gap within half the tolerance of its ideal place, so that a bin's two limits together
 * keep to the tolerance. Where ties leave no gap that near, it goes in the nearest one.
 */
export class EqualFrequencySearch {
  private readonly chosen: ValueGap[] = [];
  private readonly rowsPerBin: number;
  private readonly reach: number;
  private last = Number.NaN;
  private rowsBeforeLast = 0;
  private rowsSoFar = 0;

  constructor(
    rows: number,
    private readonly bins: number,
    tolerance: number,
  ) {
    this.rowsPerBin = rows / bins;
    this.reach = (this.rowsPerBin * tolerance) / 2;
  }

  add({ values, counts }: SortedValues): void {
    const { rowsPerBin, chosen } = this;
    for (let at = 0; at < values.length; at++) {
      const below = this.rowsSoFar;
      this.rowsSoFar += counts[at];
      const first = Math.max(1, Math.floor(this.rowsBeforeLast / rowsPerBin));
      const final = Math.min(this.bins - 1, Math.ceil(this.rowsSoFar / rowsPerBin));
      for (let limit = first; below > 0 && limit <= final; limit++) {
        const gap = { low: this.last, high: values[at], miss: Math.abs(below - limit * rowsPerBin) };
        if (!chosen[limit - 1] || this.isBetter(gap, chosen[limit - 1])) chosen[limit - 1] = gap;
      }
      this.last = values[at];
      this.rowsBeforeLast = below;
    }
  }

  limits(): number[] {
    return distinctAscending(this.chosen.flatMap(({ low, high }) => limitBetween(low, high)));
  }

  private isBetter(gap: ValueGap, rival: ValueGap): boolean {
    if (gap.miss <= this.reach && rival.miss <= this.reach) {
      const width = gap.high / 2 - gap.low / 2;
      const other = rival.high / 2 - rival.low / 2;
      if (exceeds(width, other) || exceeds(other, width)) return width > other;
    }
    return exceeds(rival.miss, gap.miss);
  }
}
