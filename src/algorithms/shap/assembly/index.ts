// Path-dependent TreeSHAP by quadrature. docs/inside/contributions.md derives the formulas, with these names:
// t is a point in (0, 1), and an input's `cover` is the product of the shares of its splits so far on the path.
import {
  BLOCK_ROWS,
  INPUT_BYTES,
  LEVEL_BYTES,
  NODE_BYTES,
  NODE_INPUT,
  NODE_LEFT,
  NODE_MISSING_LEFT,
  NODE_NUMBER,
  NODE_SET,
  NODE_SHARE,
  PASS_POINTS,
  TREE_BYTES,
  TREE_PASSES,
  TREE_POINTS,
  TREE_ROOT,
} from '../records';

/** A number for each point of a pass, which is two vectors. */
const POINTS: usize = 8 * PASS_POINTS;
const BY_ROW: usize = POINTS * BLOCK_ROWS;

// A row's turn at a split, as the offset of its factors. It is astray if an earlier split on the input sent it elsewhere.
const LEFT: usize = 0;
const RIGHT: usize = POINTS;
const ASTRAY: usize = 2 * POINTS;

// The parts of a level's scratch memory. The first three are by turn, and the others by row.
const LEFT_FACTORS: usize = 0;
const RIGHT_FACTORS: usize = 3 * POINTS;
const CREDITS: usize = 6 * POINTS;
const TURNS: usize = 9 * POINTS;
const CHILD_REACH: usize = TURNS + BLOCK_ROWS;
const LEFT_MEAN: usize = CHILD_REACH + BY_ROW;
const RIGHT_MEAN: usize = LEFT_MEAN + BY_ROW;

// The parts of an input's: its cover, the turns at its last split, the way that the path took there, and a vector for each row.
const COVER: usize = 0;
const LAST_TURNS: usize = 8;
const LAST_WAY: usize = 12;
const TOTALS: usize = 16;

let columns: usize = 0;
let columnBytes: usize = 0;
let rows: usize = 0;
let inputs: usize = 0;
let marks: usize = 0;
let points: usize = 0;

/** `marksAt` has a word for each value of the largest nominal input, and one more. */
export function useScratch(inputsAt: usize, marksAt: usize, bytesOfColumn: usize): void {
  inputs = inputsAt;
  marks = marksAt;
  columnBytes = bytesOfColumn;
}

/** Writes each row's contributions, `rowBytes` apart. A missing value is NaN, and a nominal one its index from 1, or else 0. */
export function explainBlock(
  trees: usize,
  treeCount: usize,
  levels: usize,
  firstRow: usize,
  rowCount: usize,
  inputCount: usize,
  results: usize,
  rowBytes: usize,
): void {
  columns = firstRow;
  rows = rowCount;
  // The first level stands above the root: every row reaches it, and none has gone astray.
  for (let at: usize = 0; at < BY_ROW; at += 16) v128.store(levels + CHILD_REACH + at, f64x2.splat(1));
  for (let input = inputs; input < inputs + inputCount * INPUT_BYTES; input += INPUT_BYTES) {
    memory.fill(input, 0, INPUT_BYTES);
    store<f64>(input, 1, COVER);
    store<usize>(input, levels + TURNS, LAST_TURNS);
  }
  for (let tree = trees; tree < trees + treeCount * TREE_BYTES; tree += TREE_BYTES) {
    points = load<usize>(tree, TREE_POINTS);
    for (let passes = load<i32>(tree, TREE_PASSES); passes > 0; passes--, points += 2 * POINTS)
      explainSplit(load<usize>(tree, TREE_ROOT), levels + LEVEL_BYTES, levels + LEFT_MEAN);
  }
  for (let input: usize = 0; input < inputCount; input++) {
    for (let row: usize = 0; row < rowCount; row++) {
      const total = inputs + input * INPUT_BYTES + TOTALS + 16 * row;
      store<f64>(results + row * rowBytes + 8 * input, load<f64>(total) + load<f64>(total, 8));
    }
  }
}

/** Credits the inputs of a split and of those below it, and writes the mean of its leaves for each row. */
function explainSplit(node: usize, level: usize, mean: usize): void {
  const input = inputs + load<usize>(node, NODE_INPUT) * INPUT_BYTES;
  const cover = load<f64>(input, COVER);
  const lastTurns = load<usize>(input, LAST_TURNS);
  const lastWay = load<usize>(input, LAST_WAY);
  const share = load<f64>(node, NODE_SHARE);
  findTurns(node, level + TURNS, lastTurns, lastWay);
  findFactors(level, 0, cover, share);
  findFactors(level, 16, cover, share);

  const left = load<usize>(node, NODE_LEFT);
  store<usize>(input, level + TURNS, LAST_TURNS);
  store<usize>(input, LEFT, LAST_WAY);
  store<f64>(input, cover * share, COVER);
  const leftStep = descend(left, level, level + LEFT_FACTORS, level + LEFT_MEAN);
  store<usize>(input, RIGHT, LAST_WAY);
  store<f64>(input, cover * (1 - share), COVER);
  const rightStep = descend(left + NODE_BYTES, level, level + RIGHT_FACTORS, level + RIGHT_MEAN);
  store<usize>(input, lastTurns, LAST_TURNS);
  store<usize>(input, lastWay, LAST_WAY);
  store<f64>(input, cover, COVER);
  ascend(level, leftStep, rightStep, mean, input + TOTALS);
}

function findTurns(node: usize, turns: usize, lastTurns: usize, lastWay: usize): void {
  const column = columns + load<usize>(node, NODE_INPUT) * columnBytes;
  const missingLeft = load<i32>(node, NODE_MISSING_LEFT);
  const threshold = load<f64>(node, NODE_NUMBER);
  const set = load<usize>(node, NODE_SET);
  const count = rows;
  // A member is marked with its set's own address, so no mark needs clearing.
  if (set) for (let at = set + 4 * load<usize>(set); at > set; at -= 4) store<usize>(marks + 4 * load<usize>(at), set);
  for (let row: usize = 0; row < count; row++) {
    const value = load<f64>(column + 8 * row);
    const passes = set ? load<usize>(marks + 4 * usize(value)) === set : value <= threshold;
    const goesLeft = i32(passes) | (i32(Number.isNaN(value)) & missingLeft);
    const turn = RIGHT * usize(goesLeft ^ 1);
    store<u8>(turns + row, select<usize>(turn, ASTRAY, usize(load<u8>(lastTurns + row)) === lastWay));
  }
}

/** For two of the points: each child's weight in the node's mean, and what their difference is worth to the input. */
function findFactors(level: usize, half: usize, cover: f64, share: f64): void {
  const one = f64x2.splat(1);
  const t = v128.load(points + half);
  const absent = f64x2.mul(f64x2.splat(cover), f64x2.sub(one, t));
  const scale = f64x2.div(one, f64x2.add(absent, t));
  const present = f64x2.mul(t, scale);
  const left = f64x2.mul(f64x2.mul(absent, scale), f64x2.splat(share));
  const right = f64x2.mul(f64x2.mul(absent, scale), f64x2.splat(1 - share));
  const credit = f64x2.mul(f64x2.mul(v128.load(points + half, POINTS), f64x2.splat(cover)), f64x2.mul(scale, scale));
  const at = level + half;
  v128.store(at + LEFT_FACTORS, f64x2.add(left, present), LEFT);
  v128.store(at + LEFT_FACTORS, left, RIGHT);
  v128.store(at + LEFT_FACTORS, f64x2.splat(share), ASTRAY);
  v128.store(at + RIGHT_FACTORS, right, LEFT);
  v128.store(at + RIGHT_FACTORS, f64x2.add(right, present), RIGHT);
  v128.store(at + RIGHT_FACTORS, f64x2.splat(1 - share), ASTRAY);
  v128.store(at + CREDITS, f64x2.mul(credit, f64x2.splat(1 - share)), LEFT);
  v128.store(at + CREDITS, f64x2.mul(credit, f64x2.splat(-share)), RIGHT);
}

/** Writes a child's mean, and gives the bytes from one row's to the next: a leaf has one for all. */
function descend(child: usize, level: usize, factors: usize, mean: usize): usize {
  if (!load<usize>(child, NODE_LEFT)) {
    const value = f64x2.splat(load<f64>(child, NODE_NUMBER));
    v128.store(mean, value);
    v128.store(mean, value, 16);
    return 0;
  }
  for (let turn = level + TURNS, end = turn + rows, at = level; turn < end; turn++, at += POINTS) {
    const factor = factors + load<u8>(turn);
    const above = at - LEVEL_BYTES;
    v128.store(at, f64x2.mul(v128.load(above, CHILD_REACH), v128.load(factor)), CHILD_REACH);
    v128.store(at, f64x2.mul(v128.load(above, CHILD_REACH + 16), v128.load(factor, 16)), CHILD_REACH + 16);
  }
  explainSplit(child, level + LEVEL_BYTES, mean);
  return POINTS;
}

function ascend(level: usize, leftStep: usize, rightStep: usize, mean: usize, totals: usize): void {
  let left = level + LEFT_MEAN;
  let right = level + RIGHT_MEAN;
  let reach = level - LEVEL_BYTES + CHILD_REACH;
  for (let turn = level + TURNS, end = turn + rows; turn < end; turn++) {
    const factors = level + load<u8>(turn);
    const first = blend(left, right, reach, factors, mean);
    const second = blend(left + 16, right + 16, reach + 16, factors + 16, mean + 16);
    v128.store(totals, f64x2.add(v128.load(totals), f64x2.add(first, second)));
    left += leftStep;
    right += rightStep;
    reach += POINTS;
    mean += POINTS;
    totals += 16;
  }
}

/** Writes the node's mean at two points, and gives the input's credit there. The two children's factors add up to 1. */
function blend(left: usize, right: usize, reach: usize, factors: usize, mean: usize): v128 {
  const rightMean = v128.load(right);
  const difference = f64x2.sub(v128.load(left), rightMean);
  v128.store(mean, f64x2.add(rightMean, f64x2.mul(difference, v128.load(factors, LEFT_FACTORS))));
  return f64x2.mul(f64x2.mul(v128.load(reach), v128.load(factors, CREDITS)), difference);
}
