import type { CodeMatrix } from './codes.js';

const TILE_ROWS = 256;
const CODES_PER_CACHE_LINE = 32;

/** Gives the loads below an effect, so that the compiler keeps them. */
const sink = new Int32Array(1);

/**
 * Visits a range of positions in tiles, having first pulled the tile's codes in some columns into the cache.
 * Loops that write where a code tells them to wait for one cache miss at a time; a loop that only reads overlaps them.
 */
export function inTiles(
  rows: Int32Array,
  start: number,
  end: number,
  { codes, stride }: CodeMatrix,
  firstColumn: number,
  lastColumn: number,
  visit: (from: number, to: number) => void,
): void {
  for (let from = start; from < end; from += TILE_ROWS) {
    const to = Math.min(end, from + TILE_ROWS);
    const scattered = (rows[to - 1] - rows[from]) * stride > (to - from) * 2 * CODES_PER_CACHE_LINE;
    if (scattered) sink[0] = touch(rows, from, to, codes, stride, firstColumn, lastColumn);
    visit(from, to);
  }
}

function touch(
  rows: Int32Array,
  from: number,
  to: number,
  codes: Uint16Array,
  stride: number,
  first: number,
  last: number,
): number {
  let bits = 0;
  for (let i = from; i < to; i++) bits |= codes[rows[i] * stride + first] | codes[rows[i] * stride + last];
  return bits;
}
