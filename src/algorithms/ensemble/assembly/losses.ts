// Each row's loss, and its gradient and hessian as whole numbers, two rows at a time. The arithmetic here is repeated
// operation for operation in SQL and in arithmetic.ts, so none of it may be reordered.
// The busiest loops test at their end, since only then does V8 build their constants once. No block is empty.
import { BLOCK_ROWS, HELD_OUT_LOSS, LOSS_CEILING, TRAINING_LOSS, WIDEST_RESIDUAL, WIDEST_SCORE } from '../records';
import {
  add,
  block,
  gradientScale,
  hessianScale,
  keys,
  rowCount,
  sumScale,
  targets,
  totals,
  weights,
} from './settings';

/** The block holds three columns of doubles, which a loss fills for `count` rows from `first` on. */
const RESIDUALS: usize = 0;
const CURVATURES: usize = BLOCK_ROWS * 8;
const LOSSES: usize = 2 * BLOCK_ROWS * 8;

function plus(a: v128, b: f64): v128 {
  return f64x2.add(a, f64x2.splat(b));
}

function times(a: v128, b: f64): v128 {
  return f64x2.mul(a, f64x2.splat(b));
}

function clamp(a: v128, least: f64, most: f64): v128 {
  return f64x2.pmin(f64x2.pmax(a, f64x2.splat(least)), f64x2.splat(most));
}

/** Taylor's series at a 64th of the way, squared six times. */
function exp(x: v128): v128 {
  return sixtyFourthPower(expOfSixtyFourth(x));
}

function expOfSixtyFourth(x: v128): v128 {
  const r = times(x, 1.0 / 64);
  let e = plus(times(r, 1.0 / 120), 1.0 / 24);
  e = plus(f64x2.mul(e, r), 1.0 / 6);
  e = plus(f64x2.mul(e, r), 0.5);
  e = plus(f64x2.mul(e, r), 1);
  return plus(f64x2.mul(e, r), 1);
}

function sixtyFourthPower(x: v128): v128 {
  let e = f64x2.mul(x, x);
  e = f64x2.mul(e, e);
  e = f64x2.mul(e, e);
  e = f64x2.mul(e, e);
  e = f64x2.mul(e, e);
  return f64x2.mul(e, e);
}

/** The logarithm of `1 + x`, for x from -1/2 to 1, by the series of atanh. */
function log1p(x: v128): v128 {
  const z = f64x2.div(x, plus(x, 2));
  const square = f64x2.mul(z, z);
  let sum = plus(times(square, 2.0 / 11), 2.0 / 9);
  sum = plus(f64x2.mul(sum, square), 2.0 / 7);
  sum = plus(f64x2.mul(sum, square), 2.0 / 5);
  sum = plus(f64x2.mul(sum, square), 2.0 / 3);
  return f64x2.mul(plus(f64x2.mul(sum, square), 2), z);
}

function log(x: v128): v128 {
  let root = x;
  for (let halvings = 0; halvings < 6; halvings++) root = f64x2.sqrt(root);
  return times(log1p(plus(root, -1)), 64);
}

function pairAt(column: usize, first: i32, at: usize): v128 {
  return v128.load(column + (usize(first) << 3) + at);
}

function put(address: usize, residual: v128, curvature: v128, loss: v128): void {
  v128.store(address, residual, RESIDUALS);
  v128.store(address, curvature, CURVATURES);
  v128.store(address, loss, LOSSES);
}

export function squaredLoss(scores: usize, first: i32, count: i32): void {
  for (let at: usize = 0; at < usize(count) << 3; at += 16) {
    const error = f64x2.sub(pairAt(targets, first, at), pairAt(scores, first, at));
    const residual = clamp(error, -WIDEST_RESIDUAL, WIDEST_RESIDUAL);
    put(block + at, residual, f64x2.splat(1), f64x2.mul(residual, residual));
  }
}

export function quantileLoss(scores: usize, first: i32, count: i32, quantile: f64): void {
  const zero = f64x2.splat(0);
  for (let at: usize = 0; at < usize(count) << 3; at += 16) {
    const error = f64x2.sub(pairAt(targets, first, at), pairAt(scores, first, at));
    const above = v128.and(f64x2.gt(error, zero), f64x2.splat(quantile));
    const slope = v128.or(above, v128.and(f64x2.lt(error, zero), f64x2.splat(quantile - 1)));
    put(block + at, slope, f64x2.splat(1), f64x2.mul(slope, clamp(error, -WIDEST_RESIDUAL, WIDEST_RESIDUAL)));
  }
}

/** The loss is half the deviance. */
export function poissonLoss(scores: usize, first: i32, count: i32): void {
  for (let at: usize = 0; at < usize(count) << 3; at += 16) {
    const target = pairAt(targets, first, at);
    const score = clamp(pairAt(scores, first, at), -WIDEST_SCORE, 0.5);
    const mean = exp(score);
    const residual = f64x2.sub(target, mean);
    const logRatio = f64x2.sub(log(f64x2.pmax(target, f64x2.splat(1e-15))), score);
    put(block + at, residual, mean, f64x2.sub(f64x2.mul(target, logRatio), residual));
  }
}

/** The target is 0 or 1. */
export function logisticLoss(scores: usize, first: i32, count: i32): void {
  const end = usize(count) << 3;
  const to = block;
  const ownScores = scores + (usize(first) << 3);
  const ownTargets = targets + (usize(first) << 3);
  // Each step waits for the one before. In short loops, many rows are under way at once.
  let at: usize = 0;
  do {
    const size = f64x2.pmin(f64x2.abs(v128.load(ownScores + at)), f64x2.splat(WIDEST_SCORE));
    v128.store(to + at, expOfSixtyFourth(f64x2.neg(size)), LOSSES);
    at += 16;
  } while (at < end);
  for (at = to; at < to + end; at += 16) v128.store(at, sixtyFourthPower(v128.load(at, LOSSES)), LOSSES);
  at = to;
  do {
    v128.store(at, log1p(v128.load(at, LOSSES)), RESIDUALS);
    at += 16;
  } while (at < to + end);
  at = 0;
  do {
    const odds = v128.load(to + at, LOSSES);
    const sign = plus(times(v128.load(ownTargets + at), 2), -1);
    const margin = f64x2.mul(sign, v128.load(ownScores + at));
    const greater = f64x2.div(f64x2.splat(1), plus(odds, 1));
    const lesser = f64x2.mul(odds, greater);
    const doubt = v128.bitselect(greater, lesser, f64x2.lt(margin, f64x2.splat(0)));
    const loss = f64x2.add(clamp(f64x2.neg(margin), 0, WIDEST_SCORE), v128.load(to + at, RESIDUALS));
    put(to + at, f64x2.mul(sign, doubt), f64x2.mul(greater, lesser), loss);
    at += 16;
  } while (at < end);
}

/** Scores and pairs have a column for each class, and the target is a class's number. It writes all the pairs itself. */
export function softmaxLoss(scores: usize, first: i32, count: i32, classes: i32, pairs: usize): void {
  const column = paddedRows() << 3;
  const exps = block + LOSSES + BLOCK_ROWS * 8;
  for (let at: usize = 0; at < usize(count) << 3; at += 16) {
    const target = pairAt(targets, first, at);
    let highest = pairAt(scores, first, at);
    for (let k = 1; k < classes; k++) highest = f64x2.pmax(highest, pairAt(scores + usize(k) * column, first, at));
    let sum = f64x2.splat(0);
    let own = sum;
    for (let k = 0; k < classes; k++) {
      const lag = f64x2.pmax(
        f64x2.sub(pairAt(scores + usize(k) * column, first, at), highest),
        f64x2.splat(-WIDEST_SCORE),
      );
      v128.store(exps + k * 16, exp(lag));
      sum = f64x2.add(sum, v128.load(exps + k * 16));
      own = v128.bitselect(lag, own, f64x2.eq(target, f64x2.splat(k)));
    }
    const weight = weightsAt(first, at);
    for (let k = 0; k < classes; k++) {
      const share = f64x2.div(v128.load(exps + k * 16), sum);
      const residual = f64x2.sub(v128.and(f64x2.eq(target, f64x2.splat(k)), f64x2.splat(1)), share);
      const curvature = f64x2.mul(share, f64x2.sub(f64x2.splat(1), share));
      v128.store(
        pairs + usize(k) * column + (usize(first) << 3) + at,
        rounded(f64x2.mul(residual, weight), f64x2.mul(curvature, weight), gradientScale, hessianScale),
      );
    }
    v128.store(block + at, f64x2.sub(log(sum), own), LOSSES);
  }
}

/** A loss of 1 for each row, which adds up to their weight. */
export function unitLoss(count: i32): void {
  for (let at: usize = 0; at < usize(count) << 3; at += 16) v128.store(block + at, f64x2.splat(1), LOSSES);
}

/** Columns of doubles have an even length, so that the last row has a partner. */
function paddedRows(): usize {
  return (rowCount + 1) & ~1;
}

function weightsAt(first: i32, at: usize): v128 {
  return weights ? pairAt(weights, first, at) : f64x2.splat(1);
}

/** The pairs of two weighted rows. A hessian is at least 1, so that no node's is 0. */
function rounded(residual: v128, curvature: v128, ofGradients: f64, ofHessians: f64): v128 {
  const gradient = f64x2.floor(plus(times(residual, ofGradients), 0.5));
  const hessian = f64x2.pmax(f64x2.floor(plus(times(curvature, ofHessians), 0.5)), f64x2.splat(1));
  // Adding 1.5 * 2^52 leaves a whole number in the low bits.
  return i32x4.shuffle(plus(gradient, 6755399441055744), plus(hessian, 6755399441055744), 0, 4, 2, 6);
}

/** Multiplies a column of the block by the rows' weights, if they have any. */
function weigh(column: usize, first: i32, count: i32): void {
  if (!weights) return;
  for (let at: usize = 0; at < usize(count) << 3; at += 16) {
    v128.store(block + column + at, f64x2.mul(v128.load(block + column + at), pairAt(weights, first, at)));
  }
}

export function storePairs(pairs: usize, first: i32, count: i32): void {
  weigh(RESIDUALS, first, count);
  weigh(CURVATURES, first, count);
  const ofGradients = gradientScale;
  const ofHessians = hessianScale;
  const end = block + (usize(count) << 3);
  let at = block;
  let to = pairs + (usize(first) << 3);
  do {
    v128.store(to, rounded(v128.load(at, RESIDUALS), v128.load(at, CURVATURES), ofGradients, ofHessians));
    at += 16;
    to += 16;
  } while (at < end);
}

/** Adds the block's weighted losses to the totals: those of rows whose key is in the held-out range, and the others. */
export function sumLosses(first: i32, count: i32, heldOutFrom: u32, heldOutSize: u32): void {
  weigh(LOSSES, first, count);
  const end = block + (usize(count) << 3);
  if (count & 1) store<f64>(end, 0, LOSSES);
  const ofLosses = f64x2.splat(sumScale / LOSS_CEILING);
  const ofRests = f64x2.splat(sumScale);
  let high = f64x2.splat(0);
  let low = high;
  let heldOutHigh = high;
  let heldOutLow = high;
  let key = keys + (usize(first) << 2);
  for (let at = block; at < end; at += 16, key += 8) {
    const scaled = f64x2.mul(v128.load(at, LOSSES), ofLosses);
    const whole = f64x2.floor(scaled);
    const rest = f64x2.floor(f64x2.mul(f64x2.sub(scaled, whole), ofRests));
    high = f64x2.add(high, whole);
    low = f64x2.add(low, rest);
    if (heldOutSize === 0) continue;
    const places = i32x4.sub(v128.load64_zero(key), i32x4.splat(heldOutFrom));
    const isHeldOut = i64x2.extend_low_i32x4_s(i32x4.lt_u(places, i32x4.splat(heldOutSize)));
    heldOutHigh = f64x2.add(heldOutHigh, v128.and(whole, isHeldOut));
    heldOutLow = f64x2.add(heldOutLow, v128.and(rest, isHeldOut));
  }
  addLanes(TRAINING_LOSS, f64x2.sub(high, heldOutHigh));
  addLanes(TRAINING_LOSS + 1, f64x2.sub(low, heldOutLow));
  addLanes(HELD_OUT_LOSS, heldOutHigh);
  addLanes(HELD_OUT_LOSS + 1, heldOutLow);
}

function addLanes(slot: i32, sums: v128): void {
  add(totals, slot, f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1));
}
