// Finds the bins of values through a grid of even cells, nearly all of which reach into two bins at most.
// `tops` are doubles that ascend to the greatest there is. `firstBins` has 16 bits for each cell: the first bin that it reaches into.

const TWO_TO_THE_52 = 4503599627370496.0;

/** Never decreases as the value grows, which is all that the search relies on. */
function cellOf(value: f64, origin: f64, scale: f64, lastCell: f64): usize {
  const cell = (value - origin) * scale;
  // The sum has the nearest whole number in its low bits. A checked conversion is slower.
  return usize(reinterpret<i64>((cell < lastCell ? (cell > 0.5 ? cell : 0) : lastCell) + TWO_TO_THE_52));
}

function topOf(tops: usize, bin: usize): f64 {
  return load<f64>(tops + (bin << 3));
}

/** Also fills in one cell after the last. */
export function layOutGrid(tops: usize, size: usize, firstBins: usize, origin: f64, scale: f64, lastCell: f64): void {
  for (let bin: usize = 0, cell: usize = 0; bin < size; bin++) {
    const end = bin + 1 < size ? cellOf(topOf(tops, bin), origin, scale, lastCell) : usize(lastCell) + 1;
    for (; cell <= end; cell++) store<u16>(firstBins + (cell << 1), bin);
  }
}

/**
 * Writes each value's bin in 16 bits, with `size` for a missing one. `mixed` has a byte for each of those numbers, which
 * becomes 1 when another value than the bin's top is found. `tops` must be readable for one bin more.
 */
export function findBins(
  tops: usize,
  size: usize,
  firstBins: usize,
  origin: f64,
  scale: f64,
  lastCell: f64,
  mixed: usize,
  values: usize,
  count: usize,
  codes: usize,
): void {
  for (const end = values + (count << 3); values < end; values += 8, codes += 2) {
    const value = load<f64>(values);
    const cell = firstBins + (cellOf(value, origin, scale, lastCell) << 1);
    let bin = usize(load<u16>(cell));
    if (value - value !== 0) bin = size;
    else if (usize(load<u16>(cell, 2)) - bin > 1) bin = firstAtLeast(tops, value, bin, load<u16>(cell, 2));
    else bin += usize(value > topOf(tops, bin));
    store<u16>(codes, bin);
    // A store to an address that is known so late would hold up the next value's loads, so it is made only once.
    if (!load<u8>(mixed + bin) && value !== topOf(tops, bin)) store<u8>(mixed + bin, 1);
  }
}

function firstAtLeast(tops: usize, value: f64, first: usize, last: usize): usize {
  for (let span = last - first + 1; span > 1; span -= span >> 1)
    first += (span >> 1) * usize(value > topOf(tops, first + (span >> 1) - 1));
  return first;
}

/** This and `narrow` may run a vector past the ends of their arrays. */
export function widen(singles: usize, count: usize, doubles: usize): void {
  for (let row: usize = 0; row < count; row += 2) {
    v128.store(doubles + (row << 3), f64x2.promote_low_f32x4(v128.load64_zero(singles + (row << 2))));
  }
}

/** Turns codes into bytes in place. Those of missing values become 255. */
export function narrow(codes: usize, count: usize, size: i32): void {
  for (let row: usize = 0; row < count; row += 8) {
    const eight = v128.load(codes + (row << 1));
    const marked = v128.or(eight, i16x8.shr_u(i16x8.eq(eight, i16x8.splat(i16(size))), 8));
    v128.store64_lane(codes + row, i8x16.narrow_i16x8_u(marked, marked), 0);
  }
}
