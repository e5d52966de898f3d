// Finds a node's best split on one input, from the totals of its bins. All totals are whole numbers, so the result
// does not depend on who added them up, or in which order.
import {
  BIN_CODE,
  BIN_COUNT,
  BIN_GRADIENTS,
  BIN_HESSIAN,
  INPUT_DIRECTION,
  INPUT_IS_NOMINAL,
  INPUT_WEIGHT,
  LEFT_CODES,
  LEFT_COUNT,
  LEFT_HESSIAN,
  MISSING,
  NODE_COUNT,
  NODE_GRADIENTS,
  NODE_HESSIAN,
  NODE_LOWER,
  NODE_NOISE,
  NODE_SEED,
  NODE_UPPER,
  SPLIT_BIN,
  SPLIT_GAIN,
  SPLIT_INPUT,
  SPLIT_MISSING_LEFT,
} from '../records';
import {
  bins,
  block,
  get,
  inputRecord,
  isConstrained,
  jitter,
  l2,
  logFactorials,
  minLeaf,
  outputs,
  set,
  sortedBins,
} from './settings';

/** A gain below this share of the node's own score may be nothing but rounding. */
const LEAST_GAIN: f64 = 1e-12;
/** The best of `n` sets gains about this many times `log(n)` by chance, in units of the node's noise. */
const CHANCE_PER_LOG: f64 = 1.5;
/** When values are sorted, each is pulled towards the node's mean as if by this many more rows. */
const SMOOTHING_ROWS: f64 = 5;

/** What the latest scan found: the gain, and how many bins go left. */
let bestGain: f64;
let bestLength: i32;

export function binBytes(): usize {
  return usize(BIN_GRADIENTS + outputs) << 3;
}

function binAt(first: usize, index: i32): usize {
  return first + usize(index) * binBytes();
}

/** `bins` holds `count` bins in the order of their codes, and has room for one more before them. */
export function searchBins(node: usize, input: i32, count: i32): void {
  if (count < 2) return;
  if (get(inputRecord(input), INPUT_IS_NOMINAL) > 0) {
    sortByMean(node, count);
    if (improves(node, input, sortedBins, count)) recordSet(node, count);
    return;
  }
  const last = binAt(bins, count - 1);
  const hasMissing = get(last, BIN_CODE) === MISSING;
  if (improves(node, input, bins, count)) {
    const leftIsHeavier = 2 * get(node, LEFT_HESSIAN) >= get(node, NODE_HESSIAN);
    recordThreshold(node, bins, !hasMissing && leftIsHeavier);
  }
  if (!hasMissing) return;
  const first = bins - binBytes();
  copyBin(first, last);
  if (improves(node, input, first, count)) recordThreshold(node, first, true);
}

/** Tries each way to send the first few bins left. If one is the node's best so far, it is recorded. */
function improves(node: usize, input: i32, first: usize, count: i32): bool {
  const described = inputRecord(input);
  const isPlain = outputs === 1 && !isConstrained && jitter === 0 && get(described, INPUT_IS_NOMINAL) === 0;
  if (isPlain) scanPlainly(node, first, count);
  else scan(node, input, first, count);
  const gain = bestGain * get(described, INPUT_WEIGHT);
  if (bestLength === 0 || gain <= get(node, SPLIT_GAIN)) return false;
  set(node, SPLIT_GAIN, gain);
  set(node, SPLIT_INPUT, input);
  recordLeft(node, first, bestLength);
  return true;
}

/** `scan` for the commonest case. Both sides are scored at once, each in a lane. */
function scanPlainly(node: usize, first: usize, count: i32): void {
  const rows = get(node, NODE_COUNT);
  const own = scoreOf(node, get(node, NODE_GRADIENTS), get(node, NODE_HESSIAN));
  const toLeft = f64x2(1, -1);
  const penalty = f64x2.splat(l2);
  let gradients = f64x2(0, get(node, NODE_GRADIENTS));
  let hessians = f64x2(0, get(node, NODE_HESSIAN));
  let leftRows: f64 = 0;
  let best = own * LEAST_GAIN;
  let length = 0;
  let bin = first;
  for (let taken = 1; taken < count; taken++, bin += (BIN_GRADIENTS + 1) * 8) {
    leftRows += get(bin, BIN_COUNT);
    gradients = f64x2.add(gradients, f64x2.mul(v128.load64_splat(bin, BIN_GRADIENTS * 8), toLeft));
    hessians = f64x2.add(hessians, f64x2.mul(v128.load64_splat(bin, BIN_HESSIAN * 8), toLeft));
    const scores = f64x2.div(f64x2.mul(gradients, gradients), f64x2.add(hessians, penalty));
    const gain = f64x2.extract_lane(scores, 0) + f64x2.extract_lane(scores, 1) - own;
    if (gain > best && leftRows >= minLeaf && rows - leftRows >= minLeaf) {
      best = gain;
      length = taken;
    }
  }
  bestGain = best;
  bestLength = length;
}

function scan(node: usize, input: i32, first: usize, count: i32): void {
  const rows = get(node, NODE_COUNT);
  const hessian = get(node, NODE_HESSIAN);
  const noise = get(node, NODE_NOISE);
  const direction = get(inputRecord(input), INPUT_DIRECTION);
  const isNominal = get(inputRecord(input), INPUT_IS_NOMINAL) > 0;
  const seed = u32(get(node, NODE_SEED)) + u32(input << 8);
  const left = block;
  let own: f64 = 0;
  for (let output = 0; output < outputs; output++) {
    own += scoreOf(node, get(node, NODE_GRADIENTS + output), hessian);
    set(left, output, 0);
  }
  let leftRows: f64 = 0;
  let leftHessian: f64 = 0;
  bestGain = 0;
  bestLength = 0;
  for (let taken = 1; taken < count; taken++) {
    const bin = binAt(first, taken - 1);
    leftRows += get(bin, BIN_COUNT);
    leftHessian += get(bin, BIN_HESSIAN);
    const rightHessian = hessian - leftHessian;
    let score: f64 = 0;
    for (let output = 0; output < outputs; output++) {
      const sum = get(left, output) + get(bin, BIN_GRADIENTS + output);
      set(left, output, sum);
      score += scoreOf(node, sum, leftHessian) + scoreOf(node, get(node, NODE_GRADIENTS + output) - sum, rightHessian);
    }
    if (leftRows < minLeaf || rows - leftRows < minLeaf) continue;
    if (direction !== 0) {
      const rise =
        stepOf(node, get(node, NODE_GRADIENTS) - get(left, 0), rightHessian) - stepOf(node, get(left, 0), leftHessian);
      if (rise * direction < 0) continue;
    }
    let gain = score - own;
    if (isNominal) gain -= noise * CHANCE_PER_LOG * logOfSets(count, taken);
    if (gain <= own * LEAST_GAIN) continue;
    if (jitter > 0) gain += noise * jitter * uniform(seed + u32(get(bin, BIN_CODE)));
    if (gain <= bestGain) continue;
    bestGain = gain;
    bestLength = taken;
  }
}

/** The logarithm of the number of ways to split `taken` of `count` values off, where two values have one way. */
function logOfSets(count: i32, taken: i32): f64 {
  return (
    get(logFactorials, count) - get(logFactorials, taken) - get(logFactorials, count - taken) - get(logFactorials, 2)
  );
}

/** The finaliser of MurmurHash3, as a fraction. */
function uniform(seed: u32): f64 {
  let hash = (seed ^ (seed >> 16)) * 0x85ebca6b;
  hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
  return f64(i32((hash ^ (hash >> 16)) >> 8)) / 16777216;
}

/** The Newton step of a leaf, within the node's bounds. */
function stepOf(node: usize, gradient: f64, hessian: f64): f64 {
  return min(max(gradient / (hessian + l2), get(node, NODE_LOWER)), get(node, NODE_UPPER));
}

/** Twice the loss that a leaf's step removes. */
function scoreOf(node: usize, gradient: f64, hessian: f64): f64 {
  if (!isConstrained) return (gradient * gradient) / (hessian + l2);
  const step = stepOf(node, gradient, hessian);
  return step * (2 * gradient - step * (hessian + l2));
}

function recordLeft(node: usize, first: usize, length: i32): void {
  const gradients = NODE_GRADIENTS + outputs;
  let rows: f64 = 0;
  let hessian: f64 = 0;
  for (let output = 0; output < outputs; output++) {
    let sum: f64 = 0;
    for (let index = 0; index < length; index++) sum += get(binAt(first, index), BIN_GRADIENTS + output);
    set(node, gradients + output, sum);
  }
  for (let index = 0; index < length; index++) {
    rows += get(binAt(first, index), BIN_COUNT);
    hessian += get(binAt(first, index), BIN_HESSIAN);
  }
  set(node, LEFT_COUNT, rows);
  set(node, LEFT_HESSIAN, hessian);
}

/** The cut lies in the middle of any bins that have no rows here. Where only missing values go right, it is the last bin. */
function recordThreshold(node: usize, first: usize, missingLeft: bool): void {
  const below = i32(get(binAt(first, bestLength - 1), BIN_CODE));
  const above = i32(get(binAt(first, bestLength), BIN_CODE));
  if (below === MISSING) {
    // Missing values against all others is one split, whichever side they take.
    swapSides(node);
    set(node, SPLIT_BIN, MISSING - 1);
    set(node, SPLIT_MISSING_LEFT, 0);
    return;
  }
  set(node, SPLIT_BIN, above === MISSING ? MISSING - 1 : (below + above - 1) >> 1);
  set(node, SPLIT_MISSING_LEFT, missingLeft ? 1 : 0);
}

/** The right side is the one with the missing values, or else the heavier. It also takes the values that have no rows here. */
function recordSet(node: usize, count: i32): void {
  let swapped = 2 * get(node, LEFT_HESSIAN) > get(node, NODE_HESSIAN);
  for (let index = 0; index < count; index++) {
    if (get(binAt(sortedBins, index), BIN_CODE) === MISSING) swapped = index < bestLength;
  }
  if (swapped) swapSides(node);
  const mask = node + LEFT_CODES * 8;
  v128.store(mask, i64x2.splat(0));
  v128.store(mask + 16, i64x2.splat(0));
  const end = swapped ? count : bestLength;
  for (let index = swapped ? bestLength : 0; index < end; index++) {
    const code = usize(get(binAt(sortedBins, index), BIN_CODE));
    store<u8>(mask + (code >> 3), load<u8>(mask + (code >> 3)) | (1 << u8(code & 7)));
  }
  set(node, SPLIT_BIN, -1);
  set(node, SPLIT_MISSING_LEFT, 0);
}

function swapSides(node: usize): void {
  set(node, LEFT_COUNT, get(node, NODE_COUNT) - get(node, LEFT_COUNT));
  set(node, LEFT_HESSIAN, get(node, NODE_HESSIAN) - get(node, LEFT_HESSIAN));
  for (let own = NODE_GRADIENTS; own < NODE_GRADIENTS + outputs; own++) {
    set(node, own + outputs, get(node, own) - get(node, own + outputs));
  }
}

/** Sorts the bins by their mean in the node's largest output, and then by code. The best set is then a prefix. */
function sortByMean(node: usize, count: i32): void {
  let output = 0;
  for (let other = 1; other < outputs; other++) {
    if (get(node, NODE_GRADIENTS + other) > get(node, NODE_GRADIENTS + output)) output = other;
  }
  const hessian = get(node, NODE_HESSIAN);
  const mean = get(node, NODE_GRADIENTS + output) / hessian;
  const smoothing = (SMOOTHING_ROWS * hessian) / get(node, NODE_COUNT);
  const means = block;
  for (let index = 0; index < count; index++) {
    const bin = binAt(bins, index);
    const excess = get(bin, BIN_GRADIENTS + output) - mean * get(bin, BIN_HESSIAN);
    set(means, index, excess / (get(bin, BIN_HESSIAN) + smoothing));
  }
  // A bin's place is the number of bins before it. Counting them has no branch to mispredict.
  set(means, count, Infinity);
  for (let index = 0; index < count; index++) {
    const own = f64x2.splat(get(means, index));
    let before = i64x2.splat(0);
    let other = 0;
    for (; other + 1 < index; other += 2) before = i64x2.sub(before, f64x2.le(v128.load(means + other * 8), own));
    let place = 0;
    if (other < index) place = i32(get(means, other++) <= get(means, index));
    for (; other < count; other += 2) before = i64x2.sub(before, f64x2.lt(v128.load(means + other * 8), own));
    place += i32(i64x2.extract_lane(before, 0) + i64x2.extract_lane(before, 1));
    copyBin(binAt(sortedBins, place), binAt(bins, index));
  }
}

function copyBin(to: usize, from: usize): void {
  for (let slot = 0; slot < BIN_GRADIENTS + outputs; slot++) set(to, slot, get(from, slot));
}
