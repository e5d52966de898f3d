import { mix } from '../../base/hash.js';

const BUCKETS = 2 ** 20;

/**
 * Draws for rows that have no id, which do not depend on the rows' order. A hash of the values alone would take all copies
 * of a row or none, so the copies of a common row are numbered too. A first pass finds those, which keeps memory bounded.
 */
export class ValueDraws {
  private readonly rowsInBucket = new Uint32Array(BUCKETS);
  private readonly copies = new Map<string, number>();
  private readonly crowded: number;

  constructor(rowCount: number) {
    this.crowded = 8 + (4 * rowCount) / BUCKETS;
  }

  /** Every row is counted before any is drawn. */
  count(values: readonly number[]): void {
    this.rowsInBucket[hashOf(values) % BUCKETS]++;
  }

  /** A number from 0 up to 1. */
  draw(values: readonly number[]): number {
    const hash = hashOf(values);
    if (this.rowsInBucket[hash % BUCKETS] < this.crowded) return hash / 2 ** 32;
    const key = values.join();
    const copy = this.copies.get(key) ?? 0;
    this.copies.set(key, copy + 1);
    return mix(hash, copy) / 2 ** 32;
  }
}

function hashOf(values: readonly number[]): number {
  const words = new Int32Array(Float64Array.from(values, (value) => (Number.isFinite(value) ? value + 0 : 0)).buffer);
  return words.reduce(mix, 0) >>> 0;
}
