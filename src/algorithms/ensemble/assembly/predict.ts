// Takes rows down a tree, four at a time and without branches, so that the processor always has work in hand.
// A node is 16 bytes: a threshold, the place of its operand in a row, and the address of its left child. A leaf has an
// infinite threshold and is its own left child. At a split by a set, the threshold is a NaN that holds the address of a
// bit for each value, and the operand is a whole number.

const NODE_BYTES: usize = 16;
/** Past this level, trees are seldom full, and it pays to look whether all four rows have arrived. */
const FULL_LEVELS = 8;

function byThreshold(node: usize, row: usize): usize {
  return load<usize>(node, 12) + (usize(load<f64>(row + load<usize>(node, 8)) > load<f64>(node)) << 4);
}

function byEither(node: usize, row: usize): usize {
  const isSet = usize(load<i32>(node, 4) === -1);
  const value = load<usize>(row + load<usize>(node, 8)) & (0 - isSet);
  const word = load<usize>((load<usize>(node) & (0 - isSet)) + ((value >> 5) << 2));
  return byThreshold(node, row) + ((~(word >> value) & isSet) << 4);
}

function isLeaf(node: usize): bool {
  return load<usize>(node, 12) === node;
}

/** Writes the number of each row's leaf. There is room for rows up to a multiple of four. */
export function findLeaves(
  root: usize,
  depth: i32,
  hasSets: bool,
  rows: usize,
  rowBytes: usize,
  count: i32,
  leaves: usize,
): void {
  for (let at = leaves, end = leaves + (usize(count) << 2), row = rows; at < end; at += 16, row += 4 * rowBytes) {
    const second = row + rowBytes;
    const third = second + rowBytes;
    const fourth = third + rowBytes;
    let a = root;
    let b = root;
    let c = root;
    let d = root;
    for (let level = 1; level < depth; level++) {
      if (hasSets) {
        a = byEither(a, row);
        b = byEither(b, second);
        c = byEither(c, third);
        d = byEither(d, fourth);
      } else {
        a = byThreshold(a, row);
        b = byThreshold(b, second);
        c = byThreshold(c, third);
        d = byThreshold(d, fourth);
      }
      if (level > FULL_LEVELS && isLeaf(a) && isLeaf(b) && isLeaf(c) && isLeaf(d)) break;
    }
    store<usize>(at, (a - root) / NODE_BYTES);
    store<usize>(at, (b - root) / NODE_BYTES, 4);
    store<usize>(at, (c - root) / NODE_BYTES, 8);
    store<usize>(at, (d - root) / NODE_BYTES, 12);
  }
}

/** Adds the `width` values of each row's leaf to its sums, which are `sumBytes` apart. */
export function addLeaves(leaves: usize, count: i32, values: usize, width: usize, sums: usize, sumBytes: usize): void {
  const valueBytes = width << 3;
  for (let at = leaves, end = leaves + (usize(count) << 2), sum = sums; at < end; at += 4, sum += sumBytes) {
    const value = values + load<usize>(at) * valueBytes;
    store<f64>(sum, load<f64>(sum) + load<f64>(value));
    for (let byte: usize = 8; byte < valueBytes; byte += 8)
      store<f64>(sum + byte, load<f64>(sum + byte) + load<f64>(value + byte));
  }
}

/** Copies a column into the rows. A value that is not finite becomes `missing`. */
export function spreadNumbers(column: usize, count: i32, operand: usize, rowBytes: usize, missing: f64): void {
  for (let at = column, end = column + (usize(count) << 3), to = operand; at < end; at += 8, to += rowBytes) {
    const value = load<f64>(at);
    store<f64>(to, abs(value) < Infinity ? value : missing);
  }
}
