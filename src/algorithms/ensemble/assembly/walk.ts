// Takes rows down a tree, eight at a time and without branches, so that the processor always has work in hand.
// A node is 16 bytes: a threshold, the place of its operand's column, and the address of its left child. A leaf has an
// infinite threshold and is its own left child. At a split by a set, the threshold is a NaN that holds the address of a
// bit for each value, and the operand is a whole number. A column has 8 bytes for each row.

const NODE_BYTES: usize = 16;
/** Past this level, trees are seldom full, and it pays to look whether all eight rows have arrived. */
const FULL_LEVELS = 8;

function operandOf(node: usize, row: usize): usize {
  return row + load<usize>(node, 8);
}

function byValue(node: usize, value: f64): usize {
  return load<usize>(node, 12) + (usize(value > load<f64>(node)) << 4);
}

function byEither(node: usize, row: usize): usize {
  const isSet = usize(load<i32>(node, 4) === -1);
  const value = load<usize>(operandOf(node, row)) & (0 - isSet);
  const word = load<usize>((load<usize>(node) & (0 - isSet)) + ((value >> 5) << 2));
  return byValue(node, load<f64>(operandOf(node, row))) + ((~(word >> value) & isSet) << 4);
}

function areLeaves(a: usize, b: usize, c: usize, d: usize): bool {
  return load<usize>(a, 12) === a && load<usize>(b, 12) === b && load<usize>(c, 12) === c && load<usize>(d, 12) === d;
}

/** Writes the address of each row's leaf. There is room for rows up to a multiple of eight. */
export function findLeaves(root: usize, depth: i32, hasSets: bool, rows: usize, count: i32, leaves: usize): void {
  for (let at = leaves, end = leaves + (usize(count) << 2), row = rows; at < end; at += 32, row += 64) {
    let a = root;
    let b = root;
    let c = root;
    let d = root;
    let e = root;
    let f = root;
    let g = root;
    let h = root;
    for (let level = 1; level < depth; level++) {
      if (hasSets) {
        a = byEither(a, row);
        b = byEither(b, row + 8);
        c = byEither(c, row + 16);
        d = byEither(d, row + 24);
        e = byEither(e, row + 32);
        f = byEither(f, row + 40);
        g = byEither(g, row + 48);
        h = byEither(h, row + 56);
      } else {
        a = byValue(a, load<f64>(operandOf(a, row)));
        b = byValue(b, load<f64>(operandOf(b, row), 8));
        c = byValue(c, load<f64>(operandOf(c, row), 16));
        d = byValue(d, load<f64>(operandOf(d, row), 24));
        e = byValue(e, load<f64>(operandOf(e, row), 32));
        f = byValue(f, load<f64>(operandOf(f, row), 40));
        g = byValue(g, load<f64>(operandOf(g, row), 48));
        h = byValue(h, load<f64>(operandOf(h, row), 56));
      }
      if (level > FULL_LEVELS && areLeaves(a, b, c, d) && areLeaves(e, f, g, h)) break;
    }
    store<usize>(at, a);
    store<usize>(at, b, 4);
    store<usize>(at, c, 8);
    store<usize>(at, d, 12);
    store<usize>(at, e, 16);
    store<usize>(at, f, 20);
    store<usize>(at, g, 24);
    store<usize>(at, h, 28);
  }
}

/** Adds the `width` values of each row's leaf to its sums, which are `sumBytes` apart. */
export function addLeaves(
  root: usize,
  leaves: usize,
  count: i32,
  values: usize,
  width: usize,
  sums: usize,
  sumBytes: usize,
): void {
  const valueBytes = width << 3;
  const end = leaves + (usize(count) << 2);
  for (let byte: usize = 0; byte < valueBytes; byte += 8) {
    for (let at = leaves, sum = sums + byte, first = values + byte; at < end; at += 4, sum += sumBytes) {
      store<f64>(sum, load<f64>(sum) + load<f64>(first + ((load<usize>(at) - root) / NODE_BYTES) * valueBytes));
    }
  }
}

/** Replaces each of a column's numbers that is not finite by `missing`. */
export function replaceMissing(column: usize, count: i32, missing: f64): void {
  const infinity = f64x2.splat(Infinity);
  const substitute = f64x2.splat(missing);
  for (let at: usize = 0; at < usize(count) << 3; at += 16) {
    const values = v128.load(column + at);
    v128.store(column + at, v128.bitselect(values, substitute, f64x2.lt(f64x2.abs(values), infinity)));
  }
}
