// Bins of equal width. The engine and we do the same arithmetic on doubles, so both put a value in the same bin.
import { MOST_BINS } from '../../../algorithms/tree/levels/source.js';

/** Larger values are binned as this one, so that no difference overflows. */
const LARGEST = 1e300;
const SMALLEST_STEP = 1e-300;

export interface UniformBins {
  readonly origin: number;
  readonly step: number;
}

const clamped = (value: number): number => Math.min(LARGEST, Math.max(-LARGEST, value));

/**
 * Gives values from `low` to `high` the bins 0 to `bins`. The origin lies half a step below them,
 * so that no quotient underflows, which PostgreSQL would refuse.
 */
export function gridOver(low: number, high: number, bins: number): UniformBins {
  const step = Math.max(SMALLEST_STEP, (clamped(high) - clamped(low)) / (bins - 1));
  return { origin: clamped(low) - step / 2, step };
}

export function binOf(value: number, { origin, step }: UniformBins): number {
  return Math.floor((clamped(value) - origin) / step);
}

export function needsClamping(low: number, high: number): boolean {
  return low < -LARGEST || high > LARGEST;
}

export function binSql(value: string, origin: string, step: string, clamp: boolean): string {
  const within = `CASE WHEN ${value} > ${LARGEST} THEN ${LARGEST} WHEN ${value} < -${LARGEST} THEN -${LARGEST} ELSE ${value} END`;
  return `floor((${clamp ? within : value} - ${origin}) / ${step})`;
}

/** The grids over one input's range. Scaling by a power of two is exact, so a coarse bin is a run of fine ones. */
export class NestedBins {
  private readonly finest: UniformBins;
  /** The least and the greatest double in each of its bins. */
  private readonly lows: number[] = [];
  private readonly tops: number[] = [];

  constructor(low: number, high: number) {
    this.finest = gridOver(low, high, MOST_BINS);
    for (let bin = 0, from = low; bin <= MOST_BINS; bin++) {
      const [top, next] = this.edgeAfter(bin, from, high);
      this.lows.push(from);
      this.tops.push(binOf(from, this.finest) > bin ? (this.tops.at(-1) ?? low) : top);
      from = next;
    }
  }

  grid(bins: number): UniformBins {
    return { origin: this.finest.origin, step: this.finest.step * (MOST_BINS / bins) };
  }

  lowOf(bin: number, bins: number): number {
    return this.lows[bin * (MOST_BINS / bins)];
  }

  topOf(bin: number, bins: number): number {
    return this.tops[Math.min(MOST_BINS, (bin + 1) * (MOST_BINS / bins) - 1)];
  }

  /** Bisects for the neighbouring doubles that the bin ends between. */
  private edgeAfter(bin: number, from: number, to: number): [number, number] {
    if (binOf(from, this.finest) > bin) return [from, from];
    if (binOf(to, this.finest) <= bin) return [to, to];
    let [inside, outside] = [from, to];
    for (;;) {
      const gap = outside - inside;
      const middle = Number.isFinite(gap) ? inside + gap / 2 : 0;
      if (middle <= inside || middle >= outside) return [inside, outside];
      if (binOf(middle, this.finest) <= bin) inside = middle;
      else outside = middle;
    }
  }
}
