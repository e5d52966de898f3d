// The search in whole numbers of 16 bits, where one instruction multiplies two axes by four centres.
// A centre's score is |c|²/2 - x·c, which is half its gap less |x|²/2. The score's lowest bits give way to its index.
import {
  CELL_BYTES,
  CLUSTERS_AT,
  MARGINS_AT,
  MOST_VECTORS,
  NEAREST_AT,
  NORMS_AT,
  OPEN_AT,
  SECOND_AT,
  VECTOR_BYTES,
} from '../records';
import { pairs, points, valueBytes } from './settings';
import { coordinates, neighbour, otherHalf } from './vectors';

const LINE_BYTES = MOST_VECTORS * VECTOR_BYTES;
/** Adding this to a double rounds it to a whole number, which its lowest bits then hold. */
const ROUNDER: f64 = 6755399441055744;

/** A coarse row is a cell for each pair of axes, and then |x|²/2. */
export function encodeCoarse(first: usize, end: usize, rows: usize, middles: usize, zoom: f64): void {
  const zooms = f64x2.splat(zoom);
  const rounder = f64x2.splat(ROUNDER);
  let cell = rows + first * (pairs + 1) * CELL_BYTES;
  for (let row = first; row < end; row++) {
    const point = points + row * valueBytes;
    let norm = i32x4.splat(0);
    for (let offset: usize = 0; offset < valueBytes; offset += VECTOR_BYTES) {
      const centred = f64x2.sub(inline.always(coordinates(point, offset)), v128.load(middles + offset));
      const rounded = f64x2.add(f64x2.mul(centred, zooms), rounder);
      const pair = v128.shuffle<i16>(rounded, rounded, 0, 4, 0, 4, 0, 4, 0, 4);
      v128.store32_lane(cell, pair, 0);
      norm = i32x4.add(norm, i32x4.dot_i16x8_s(pair, pair));
      cell += CELL_BYTES;
    }
    store<i32>(cell, i32x4.extract_lane(norm, 0) >> 1);
    cell += CELL_BYTES;
  }
}

/** Half a gap may be off by `slack`, and a margin by `blur` besides. `unit` is the distance of one step. */
export function searchCoarse(
  count: usize,
  rows: usize,
  centres: usize,
  centresEnd: usize,
  indexMask: i32,
  slack: f32,
  blur: f32,
  unit: f64,
): void {
  const pairBytes = pairs * CELL_BYTES;
  const batchBytes = count * CELL_BYTES;
  const scoreMask = i32x4.splat(~indexMask);
  const most = i32x4.splat(i32.MAX_VALUE);
  for (let item: usize = 0; item < batchBytes; item += CELL_BYTES) {
    const row = rows + load<usize>(item, OPEN_AT) * (pairBytes + CELL_BYTES);
    const rowEnd = row + pairBytes;
    let nearest = most;
    let second = most;
    let line = centres;
    do {
      let sum0 = v128.load(line);
      let sum1 = v128.load(line, VECTOR_BYTES);
      let sum2 = v128.load(line, 2 * VECTOR_BYTES);
      let sum3 = v128.load(line, 3 * VECTOR_BYTES);
      line += LINE_BYTES;
      let cell = row;
      do {
        const pair = v128.load32_splat(cell);
        sum0 = i32x4.sub(sum0, i32x4.dot_i16x8_s(pair, v128.load(line)));
        sum1 = i32x4.sub(sum1, i32x4.dot_i16x8_s(pair, v128.load(line, VECTOR_BYTES)));
        sum2 = i32x4.sub(sum2, i32x4.dot_i16x8_s(pair, v128.load(line, 2 * VECTOR_BYTES)));
        sum3 = i32x4.sub(sum3, i32x4.dot_i16x8_s(pair, v128.load(line, 3 * VECTOR_BYTES)));
        cell += CELL_BYTES;
        line += LINE_BYTES;
      } while (cell < rowEnd);
      sum0 = v128.or(v128.and(sum0, scoreMask), v128.load(line));
      sum1 = v128.or(v128.and(sum1, scoreMask), v128.load(line, VECTOR_BYTES));
      sum2 = v128.or(v128.and(sum2, scoreMask), v128.load(line, 2 * VECTOR_BYTES));
      sum3 = v128.or(v128.and(sum3, scoreMask), v128.load(line, 3 * VECTOR_BYTES));
      const low = i32x4.min_s(sum0, sum1);
      const otherLow = i32x4.min_s(sum2, sum3);
      const least = i32x4.min_s(low, otherLow);
      second = secondOf(
        nearest,
        second,
        least,
        secondOf(low, i32x4.max_s(sum0, sum1), otherLow, i32x4.max_s(sum2, sum3)),
      );
      nearest = i32x4.min_s(nearest, least);
      line += LINE_BYTES;
    } while (line < centresEnd);
    second = secondOf(nearest, second, otherHalf(nearest), otherHalf(second));
    nearest = i32x4.min_s(nearest, otherHalf(nearest));
    v128.store32_lane(item, secondOf(nearest, second, neighbour(nearest), neighbour(second)), 0, SECOND_AT);
    v128.store32_lane(item, i32x4.min_s(nearest, neighbour(nearest)), 0, NEAREST_AT);
    store<i32>(item, load<i32>(rowEnd), NORMS_AT);
  }
  storeMargins(batchBytes, indexMask, slack, blur, unit);
}

/** The second least of two pairs that are each in order. */
function secondOf(low: v128, high: v128, otherLow: v128, otherHigh: v128): v128 {
  return i32x4.min_s(i32x4.max_s(low, otherLow), i32x4.min_s(high, otherHigh));
}

/** Four rows at a time. */
function storeMargins(batchBytes: usize, indexMask: i32, slack: f32, blur: f32, unit: f64): void {
  const units = f64x2.splat(unit);
  for (let item: usize = 0; item < batchBytes; item += VECTOR_BYTES) {
    const norms = f32x4.convert_i32x4_s(v128.load(item, NORMS_AT));
    const nearest = v128.load(item, NEAREST_AT);
    const atMost = distances(nearest, f32x4.add(norms, f32x4.splat(slack)));
    const atLeast = distances(v128.load(item, SECOND_AT), f32x4.sub(norms, f32x4.splat(slack)));
    const steps = f32x4.sub(f32x4.sub(atLeast, atMost), f32x4.splat(blur));
    v128.store(item, v128.and(nearest, i32x4.splat(indexMask)), CLUSTERS_AT);
    v128.store(2 * item, f64x2.mul(f64x2.promote_low_f32x4(steps), units), MARGINS_AT);
    v128.store(2 * item, f64x2.mul(f64x2.promote_low_f32x4(otherHalf(steps)), units), MARGINS_AT + VECTOR_BYTES);
  }
}

function distances(scores: v128, norms: v128): v128 {
  const halves = f32x4.pmax(f32x4.add(f32x4.convert_i32x4_s(scores), norms), f32x4.splat(0));
  return f32x4.sqrt(f32x4.add(halves, halves));
}
