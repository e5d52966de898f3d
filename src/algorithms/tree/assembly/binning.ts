// Finds the bins of values through fine, even cells, nearly all of which reach into two bins at most.
import { lowBitsOf } from './rounding';

/** Bins by ascending value. The last top is the greatest double. */
let tops: usize;
let binCount: i32;
/** A byte for each bin, which becomes 1 when another value than its top is found in it. One more stands for missing values. */
let mixed: usize;
/** The first bin that each cell reaches into, as 16 bits. */
let firstBins: usize;
let origin: f64;
let scale: f64;
let lastCell: f64;

export function useBins(topsAt: usize, count: i32, mixedAt: usize, firstBinsAt: usize, cells: i32): void {
  tops = topsAt;
  binCount = count;
  mixed = mixedAt;
  firstBins = firstBinsAt;
  lastCell = cells - 1;
  origin = topOf(0);
  const density = lastCell / (topOf(max(0, count - 2)) - origin);
  scale = density > 0 && density <= f64.MAX_VALUE ? density : 1;
  // So that a missing value differs from its bin's top.
  store<f64>(tops + (usize(count) << 3), 0);
  memory.fill(mixed, 0, count + 1);
  for (let bin = 0, cell = 0; bin < count; bin++) {
    const end = bin + 1 < count ? i32(cellOf(topOf(bin), origin, scale, lastCell)) : cells;
    for (; cell <= end; cell++) store<u16>(firstBins + (usize(cell) << 1), bin);
  }
}

/** Both arrays have room for a whole vector at their end. */
export function widen(singles: usize, count: i32, doubles: usize): void {
  for (let row: usize = 0; row < usize(count); row += 2) {
    v128.store(doubles + (row << 3), f64x2.promote_low_f32x4(v128.load64_zero(singles + (row << 2))));
  }
}

/** A missing value gets the code after the last bin. */
export function findBins(values: usize, count: i32, codes: usize): void {
  // Locals stay in registers, which globals do not.
  const ownTops = tops;
  const ownMixed = mixed;
  const ownFirstBins = firstBins;
  const ownOrigin = origin;
  const ownScale = scale;
  const ownLastCell = lastCell;
  for (const end = values + (usize(count) << 3); values < end; values += 8, codes += 2) {
    const value = load<f64>(values);
    const cell = ownFirstBins + (cellOf(value, ownOrigin, ownScale, ownLastCell) << 1);
    let bin = usize(load<u16>(cell));
    if (value - value !== 0) bin = binCount;
    else if (usize(load<u16>(cell, 2)) - bin > 1) bin = firstAtLeast(value, i32(bin), load<u16>(cell, 2));
    else bin += usize(value > load<f64>(ownTops + (bin << 3)));
    store<u16>(codes, bin);
    if (value !== load<f64>(ownTops + (bin << 3))) store<u8>(ownMixed + bin, 1);
  }
}

function firstAtLeast(value: f64, first: i32, last: i32): i32 {
  let found = first;
  for (let span = last - first + 1; span > 1; span -= span >> 1)
    found += (span >> 1) * i32(value > topOf(found + (span >> 1) - 1));
  return found;
}

/** Never decreases as the value grows, which is all that the search relies on. */
function cellOf(value: f64, from: f64, density: f64, last: f64): usize {
  const cell = (value - from) * density;
  return usize(lowBitsOf(cell < last ? (cell > 0.5 ? cell : 0) : last));
}

function topOf(bin: i32): f64 {
  return load<f64>(tops + (usize(bin) << 3));
}
