// Lists of row numbers, always in ascending order: drawing them for a tree, and sums over them.

import {
  BUCKETS_PER_OCTAVE,
  KEY_RANGE,
  MOST_DRAWS,
  NODE_COUNT,
  NODE_GRADIENTS,
  NODE_HESSIAN,
  OCTAVES,
  SCATTER,
  WIDEST_RESIDUAL,
} from '../records';
import { copyRows } from './partition';
import {
  add,
  block,
  codes,
  get,
  gradientScale,
  hessianScale,
  keys,
  outputs,
  rowBytes,
  set,
  sumScale,
  targets,
  totals,
  weightOf,
} from './settings';

function drawOf(key: u32, multiplier: u32, offset: u32): u32 {
  return (key * multiplier + offset) & (KEY_RANGE - 1);
}

/**
 * Lists the rows from `from` to `to` that a tree learns from, and after them the others, and gives the first number.
 * A row is left out if its draw is not below `limit`, or its key is in the held-out range.
 */
export function drawRows(
  rows: usize,
  spare: usize,
  from: u32,
  to: u32,
  multiplier: u32,
  offset: u32,
  limit: u32,
  heldOutFrom: u32,
  heldOutSize: u32,
): i32 {
  let taken = rows;
  let others = spare;
  if (limit === KEY_RANGE && heldOutSize === 0) {
    let row = from;
    for (; row + 4 <= to; row += 4, taken += 16) v128.store(taken, i32x4.add(i32x4.splat(row), i32x4(0, 1, 2, 3)));
    for (; row < to; row++, taken += 4) store<u32>(taken, row);
    return to - from;
  }
  for (let row = from; row < to; row++) {
    const key = load<u32>(keys + (row << 2));
    const step = (u32(drawOf(key, multiplier, offset) < limit) & u32(key - heldOutFrom >= heldOutSize)) << 2;
    store<u32>(taken, row);
    store<u32>(others, row);
    taken += step;
    others += 4 - step;
  }
  copyRows(taken, spare, others - spare);
  return i32((taken - rows) >> 2);
}

/**
 * Lists the rows of a bootstrap sample, writes their pairs, and gives their number.
 * A row is drawn once for each of the ascending `limits` that its draw reaches.
 */
export function bootstrap(rows: usize, pairs: usize, count: u32, multiplier: u32, offset: u32, limits: usize): i32 {
  let taken = rows;
  for (let row: u32 = 0; row < count; row++) {
    const draw = i32x4.splat(drawOf(load<u32>(keys + (row << 2)), multiplier, offset));
    let reached = 0;
    for (let at = 0; at < MOST_DRAWS; at += 4)
      reached |= i32x4.bitmask(i32x4.ge_s(draw, v128.load(limits + at * 4))) << at;
    const times = popcnt(reached);
    const target = get(targets, row);
    const hessian = max(1, floor(weightOf(row) * hessianScale + 0.5));
    const gradient = floor(hessian * target * (gradientScale / hessianScale) + 0.5);
    store<i32>(pairs + (row << 3), outputs > 1 ? i32(target) : times * i32(gradient));
    store<i32>(pairs + (row << 3), times * i32(hessian), 4);
    store<u32>(taken, row);
    taken += u32(times > 0) << 2;
  }
  return i32((taken - rows) >> 2);
}

/** Writes the rows' totals into a node's record. */
export function sumRows(node: usize, rows: usize, count: i32, pairs: usize): void {
  const end = rows + (usize(count) << 2);
  let sums = i64x2.splat(0);
  let at = rows;
  for (; at + 8 <= end; at += 8) {
    const first = v128.load32x2_s(pairs + (load<usize>(at) << 3));
    sums = i64x2.add(sums, i64x2.add(first, v128.load32x2_s(pairs + (load<usize>(at, 4) << 3))));
  }
  if (at < end) sums = i64x2.add(sums, v128.load32x2_s(pairs + (load<usize>(at) << 3)));
  set(node, NODE_COUNT, count);
  set(node, NODE_HESSIAN, f64(i64x2.extract_lane(sums, 1)));
  set(node, NODE_GRADIENTS, f64(i64x2.extract_lane(sums, 0)));
  if (outputs === 1) return;
  for (let output = 0; output < outputs; output++) set(node, NODE_GRADIENTS + output, 0);
  for (at = rows; at < end; at += 4) {
    const pair = pairs + (load<usize>(at) << 3);
    add(node, NODE_GRADIENTS + load<i32>(pair), load<i32>(pair, 4));
  }
}

/** Sums the squares of what the node's mean leaves of each row's gradient, as shares of the largest that counts. */
export function sumScatter(node: usize, rows: usize, count: i32, pairs: usize): void {
  const means = block;
  let squaredMeans: f64 = 0;
  for (let output = 0; output < outputs; output++) {
    const mean = get(node, NODE_GRADIENTS + output) / get(node, NODE_HESSIAN);
    set(means, output, mean);
    squaredMeans += mean * mean;
  }
  const scale = sumScale;
  const perSquare = 1 / (4 * scale);
  const mean = get(means, 0);
  let high: f64 = 0;
  let low: f64 = 0;
  for (let at = rows, end = rows + (usize(count) << 2); at < end; at += 4) {
    const pair = pairs + (load<usize>(at) << 3);
    const hessian = f64(load<i32>(pair, 4));
    const deviation = f64(load<i32>(pair)) - mean * hessian;
    const square =
      outputs === 1 ? deviation * deviation : hessian * hessian * (1 + squaredMeans - 2 * get(means, load<i32>(pair)));
    const scaled = min(square * perSquare, scale);
    const whole = floor(scaled);
    high += whole;
    low += floor((scaled - whole) * scale);
  }
  set(totals, SCATTER, high);
  set(totals, SCATTER + 1, low);
}

export function addToScores(rows: usize, count: i32, scores: usize, value: f64): void {
  for (let at = rows, end = rows + (usize(count) << 2); at < end; at += 4) add(scores, load<i32>(at), value);
}

/** Adds each row's hessian to the bucket of its residual. A double's leading bits are its place on a logarithmic scale. */
export function countResiduals(buckets: usize, rows: usize, count: i32, scores: usize, pairs: usize): void {
  const perSide = BUCKETS_PER_OCTAVE * OCTAVES;
  const shift = 52 - ctz(BUCKETS_PER_OCTAVE);
  const widest = i32(reinterpret<u64>(f64(WIDEST_RESIDUAL)) >> shift);
  for (let at = rows, end = rows + (usize(count) << 2); at < end; at += 4) {
    const row = load<i32>(at);
    const residual = get(targets, row) - get(scores, row);
    const place = min(max(i32(reinterpret<u64>(abs(residual)) >> shift) - widest + perSide + 1, 0), perSide);
    add(buckets, perSide + (residual < 0 ? -place : place), load<i32>(pairs + (usize(row) << 3), 4));
  }
}

/** Brings some rows' codes, and their 8 bytes of `column`, into the cache. Reading in order is far quicker than by node. */
export function fetchRows(from: usize, to: usize, column: usize): u32 {
  return touch(codes + from * rowBytes, codes + to * rowBytes) + touch(column + (from << 3), column + (to << 3));
}

/** WebAssembly cannot prefetch, so this reads a byte of each line. The sum keeps the reads from being optimised away. */
function touch(from: usize, to: usize): u32 {
  let sum: u32 = 0;
  for (let at = from; at < to; at += 64) sum += load<u8>(at);
  return sum;
}
