// Takes 128 rows through every split of a shallow tree at once. A set of rows is a mask of 128 bits, in which row r
// has bit `r >> 4` of byte `r & 15`. All masks lie in one thread's scratch memory, at offsets that scoring/sweep.ts chose.

const MASK_BYTES: usize = 16;

/**
 * Writes the mask of the rows with each code below `codeCount`, and after them that of the rows with any other.
 * With `upTo`, the mask of a code also takes in all lower codes.
 */
export function maskCodes(codes: usize, masks: usize, codeCount: usize, upTo: bool): void {
  const other = masks + codeCount * MASK_BYTES;
  let rows = i64x2.splat(0);
  for (let mask = masks; mask <= other; mask += MASK_BYTES) v128.store(mask, rows);
  for (let bit = 1, group = codes; bit < 256; bit <<= 1, group += 16) {
    for (let byte: usize = 0; byte < 16; byte++) {
      const at = masks + min<usize>(load<u8>(group + byte), codeCount) * MASK_BYTES + byte;
      store<u8>(at, load<u8>(at) | bit);
    }
  }
  if (!upTo) return;
  for (let mask = masks; mask < other; mask += MASK_BYTES) {
    rows = v128.or(rows, v128.load(mask));
    v128.store(mask, rows);
  }
}

/**
 * Writes, for each level of splits, the mask of the rows that turn right there. `splits` has for each level the number
 * of its splits, and for each of those: its mask, its left child's, a count, and so many masks whose rows go left.
 * The root's mask is the first in the scratch memory.
 */
export function findTurns(splits: usize, levels: i32, scratch: usize, turns: usize): void {
  v128.store(scratch, i64x2.splat(-1));
  let at = splits;
  for (let level = 0; level < levels; level++) {
    let turning = i64x2.splat(0);
    let remaining = load<i32>(at);
    for (at += 4; remaining > 0; remaining--) {
      const arrived = v128.load(scratch + load<usize>(at));
      const children = scratch + load<usize>(at, 4);
      const end = at + 12 + (load<usize>(at, 8) << 2);
      let right = arrived;
      for (at += 12; at < end; at += 4) right = v128.andnot(right, v128.load(scratch + load<usize>(at)));
      v128.store(children, v128.xor(arrived, right));
      v128.store(children, right, MASK_BYTES);
      turning = v128.or(turning, right);
    }
    v128.store(turns + usize(level) * MASK_BYTES, turning);
  }
}

/** Reads each row's turns as a binary number, and adds that entry of `values` to its sum. Sums are `sumBytes` apart. */
export function addByTurns(turns: usize, levels: i32, paths: usize, values: usize, sums: usize, sumBytes: usize): void {
  const end = turns + usize(levels) * MASK_BYTES;
  for (let bit = 1, group = paths; bit < 256; bit <<= 1, group += 16) {
    const bits = i8x16.splat(i8(bit));
    let path = i8x16.splat(0);
    for (let level = turns; level < end; level += MASK_BYTES) {
      path = i8x16.sub(i8x16.add(path, path), i8x16.eq(v128.and(v128.load(level), bits), bits));
    }
    v128.store(group, path);
  }
  for (let at = paths, sum = sums; at < paths + 128; at += 2, sum += sumBytes) {
    store<f64>(sum, load<f64>(sum) + load<f64>(values + (usize(load<u8>(at)) << 3)));
    sum += sumBytes;
    store<f64>(sum, load<f64>(sum) + load<f64>(values + (usize(load<u8>(at, 1)) << 3)));
  }
}
