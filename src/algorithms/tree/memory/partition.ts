import type { Codes } from './codes.js';
import { swapCodes, swapDoubles, swapIntegers } from './kernels.js';
import type { NodeRange } from './targets.js';

/** Rows change places in batches whose positions stay in the cache while one column after another is done. */
const BATCH = 4096;

/** PartitionedColumns by position. */
export interface PartitionedColumns {
  readonly codes: readonly Codes[];
  readonly integers: readonly Int32Array[];
  readonly doubles: readonly Float64Array[];
}

const lefts = new Int32Array(BATCH);
const rights = new Int32Array(BATCH);

/**
 * Brings the rows whose `bits` are set to the front of the node, and gives where the others start.
 * Only rows on the wrong side move, so a split that peels off a few rows costs little.
 */
export function partition(
  { start, end }: NodeRange,
  bits: Int32Array,
  { codes, integers, doubles }: PartitionedColumns,
): number {
  const leftCount = countOnes(bits, Math.ceil((end - start) / 32));
  const misplacedOnLeft = new MisplacedRows(bits, -1, 0, leftCount, start);
  const misplacedOnRight = new MisplacedRows(bits, 0, leftCount, end - start, start);
  for (let count = misplacedOnLeft.take(lefts); count > 0; count = misplacedOnLeft.take(lefts)) {
    misplacedOnRight.take(rights);
    for (const column of codes) swapCodes(column, lefts, rights, count);
    for (const column of integers) swapIntegers(column, lefts, rights, count);
    for (const column of doubles) swapDoubles(column, lefts, rights, count);
  }
  return start + leftCount;
}

function countOnes(bits: Int32Array, words: number): number {
  let ones = 0;
  for (let at = 0; at < words; at++) {
    const pairs = (bits[at] - ((bits[at] >>> 1) & 0x55555555)) | 0;
    const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    ones += Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return ones;
}

/** Lists the positions whose bits, XORed with `flip`, are set. */
class MisplacedRows {
  constructor(
    private readonly bits: Int32Array,
    private readonly flip: number,
    private next: number,
    private readonly end: number,
    private readonly firstPosition: number,
  ) {}

  take(positions: Int32Array): number {
    const { bits, flip, end, firstPosition } = this;
    let count = 0;
    for (let from = this.next; from < end; from = (from | 31) + 1) {
      for (let word = (bits[from >> 5] ^ flip) & (-1 << from); word !== 0; word &= (word - 1) | 0) {
        const index = (from | 31) - Math.clz32(word & (-word | 0));
        if (index >= end || count === positions.length) {
          this.next = index;
          return count;
        }
        positions[count++] = firstPosition + index;
      }
    }
    this.next = end;
    return count;
  }
}
