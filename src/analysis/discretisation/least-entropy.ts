// Recursive cuts at the least class entropy, with the stopping rule of Fayyad and Irani (1993).
import { exceeds, sum } from '../../base/floats.js';
import { distinctAscending, limitBetween, MOST_BINS } from './bins.js';
import type { SortedValues } from './sorted-values.js';

const nLogN = (count: number): number => (count > 0 ? count * Math.log2(count) : 0);

/** The rows of each class, with their entropy kept up to date. */
class ClassMix {
  rows: number;
  private logs: number;

  constructor(readonly counts: number[]) {
    this.rows = sum(counts);
    this.logs = sum(counts.map(nLogN));
  }

  add(k: number, rows: number): void {
    const before = this.counts[k];
    this.counts[k] += rows;
    this.rows += rows;
    this.logs += nLogN(before + rows) - nLogN(before);
  }

  /** The entropy times the number of rows. */
  get bits(): number {
    return nLogN(this.rows) - this.logs;
  }

  get classCount(): number {
    return this.counts.filter((count) => count > 0).length;
  }
}

/** The values from `from` to `to`, and the search for their best cut. */
class ValueStretch {
  private readonly whole: ClassMix;
  private readonly left: ClassMix;
  private readonly right: ClassMix;
  private last = Number.NaN;
  private best?: { low: number; high: number; bits: number; left: number[] };

  constructor(
    readonly from: number,
    readonly to: number,
    counts: readonly number[],
  ) {
    this.whole = new ClassMix([...counts]);
    this.left = new ClassMix(counts.map(() => 0));
    this.right = new ClassMix([...counts]);
  }

  /** Values come ascending, so of equally good cuts the lowest stays. */
  add(value: number, k: number, rows: number): void {
    const { left, right, best } = this;
    if (value > this.last) {
      const bits = left.bits + right.bits;
      if (!best || exceeds(best.bits, bits, this.whole.rows)) {
        this.best = { low: this.last, high: value, bits, left: [...left.counts] };
      }
    }
    left.add(k, rows);
    right.add(k, -rows);
    this.last = value;
  }

  /** The two sides of the best cut, if it saves more bits than it takes to describe. */
  halves(): ValueStretch[] {
    const { whole, best } = this;
    if (!best) return [];
    const others = whole.counts.map((count, k) => count - best.left[k]);
    const halves = [new ValueStretch(this.from, best.low, best.left), new ValueStretch(best.high, this.to, others)];
    const [all, left, right] = [this, ...halves].map(({ whole: mix }) => (mix.classCount * mix.bits) / mix.rows);
    // log2(3^k - 2), in a form that does not overflow.
    const choices = whole.classCount * Math.log2(3) + Math.log2(1 - 2 * 3 ** -whole.classCount);
    const cost = Math.log2(whole.rows - 1) + choices - (all - left - right);
    return exceeds(whole.bits - best.bits, cost, whole.rows) ? halves : [];
  }
}

/** `batches` is read once for each level of cuts. */
export async function leastEntropyLimits(
  batches: Iterable<SortedValues>,
  betweenLevels: () => Promise<void>,
): Promise<number[]> {
  const totals: number[] = [];
  for (const { classes, counts } of batches) {
    for (let at = 0; at < classes.length; at++) totals[classes[at]] = (totals[classes[at]] ?? 0) + counts[at];
  }
  const limits: number[] = [];
  let open = [new ValueStretch(Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY, totals)];
  while (open.length > 0) {
    searchAll(batches, open);
    const cuts = open.map((stretch) => stretch.halves()).filter((halves) => halves.length > 0);
    if (limits.length + cuts.length >= MOST_BINS) break;
    limits.push(...cuts.map(([left, right]) => limitBetween(left.to, right.from)));
    open = cuts.flat();
    await betweenLevels();
  }
  return distinctAscending(limits);
}

function searchAll(batches: Iterable<SortedValues>, stretches: readonly ValueStretch[]): void {
  let current = 0;
  for (const { values, classes, counts } of batches) {
    for (let at = 0; at < values.length; at++) {
      while (values[at] > stretches[current].to) if (++current === stretches.length) return;
      if (values[at] >= stretches[current].from) stretches[current].add(values[at], classes[at], counts[at]);
    }
  }
}
