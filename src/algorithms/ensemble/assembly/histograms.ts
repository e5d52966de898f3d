// Adds up the rows of a node by bin. A row's gradient and hessian are a pair of 32-bit integers at `pairs + 8 * row`.
// With several outputs, the pair is the row's class and its weight, which is also the gradient of that class.
import {
  BIN_CODE,
  BIN_COUNT,
  BIN_GRADIENTS,
  BIN_HESSIAN,
  BLOCK_ROWS,
  CELL_BYTES,
  CODES,
  INPUT_BINS,
  INPUTS_PER_PASS,
  MISSING,
} from '../records';
import {
  bins,
  block,
  codes,
  countBits,
  firstCode,
  get,
  inputRecord,
  outputs,
  readsByColumn,
  rowBytes,
  set,
  sparseCells,
  sparseFlags,
  twin,
} from './settings';
import { binBytes, searchBins } from './splits';

const INPUT_BYTES: usize = CODES * CELL_BYTES;
const LEAST_ROWS_FOR_TWIN = 4096;
const PROBED_ROWS = 16;

function inputAt(inputs: usize, index: i32): i32 {
  return load<i32>(inputs + (usize(index) << 2));
}

/** Adds to a histogram that has a run of cells for each of `inputs`. Their list is padded to a whole number of passes. */
export function countRows(
  histogram: usize,
  rows: usize,
  count: i32,
  pairs: usize,
  inputs: usize,
  inputCount: i32,
): void {
  // Adding to the cell that the row before has just changed must wait for it, so every other row goes to a twin.
  const other = count >= LEAST_ROWS_FOR_TWIN && hasRuns(rows, inputs, inputCount) ? twin : histogram;
  if (other !== histogram) clearHistogram(other, inputCount);
  for (let done = 0; done < count; done += BLOCK_ROWS) {
    const size = min(BLOCK_ROWS, count - done);
    const first = rows + (usize(done) << 2);
    const blockCodes = gatherBlock(first, size, pairs);
    for (let at = 0; at < inputCount; at += INPUTS_PER_PASS) {
      const offset = usize(at) * INPUT_BYTES;
      countBlock(histogram + offset, other + offset, blockCodes, size, inputs + (usize(at) << 2));
    }
  }
  if (other !== histogram) addHistogram(histogram, other, inputCount);
}

/** Whether, among the first rows, some input mostly has the code of the row before. */
function hasRuns(rows: usize, inputs: usize, inputCount: i32): bool {
  for (let at = 0; at < inputCount; at++) {
    const column = firstCode(inputAt(inputs, at), false);
    let repeats = 0;
    for (let row = rows; row < rows + 4 * PROBED_ROWS; row += 4) {
      repeats += i32(
        load<u8>(column + load<usize>(row) * rowBytes) === load<u8>(column + load<usize>(row, 4) * rowBytes),
      );
    }
    if (2 * repeats > PROBED_ROWS) return true;
  }
  return false;
}

export function clearHistogram(histogram: usize, inputCount: i32): void {
  const padded = (inputCount + INPUTS_PER_PASS - 1) & -INPUTS_PER_PASS;
  const zero = i64x2.splat(0);
  for (let at = histogram, end = at + usize(padded) * INPUT_BYTES; at < end; at += 2 * CELL_BYTES) {
    v128.store(at, zero);
    v128.store(at, zero, CELL_BYTES);
  }
}

/**
 * Puts what each row adds to a cell at the start of the block, and gives the rows' codes side by side. Copying them
 * first lets the misses of the cache overlap. An odd last row gets a partner that adds nothing.
 */
function gatherBlock(rows: usize, count: i32, pairs: usize): usize {
  const end = rows + (usize(count) << 2);
  const bits = countBits;
  const size = rowBytes;
  const from = codes;
  const first = load<usize>(rows);
  const copy = block + BLOCK_ROWS * CELL_BYTES;
  if (count & 1) v128.store(block + usize(count) * CELL_BYTES, i64x2.splat(0));
  // Rows are in ascending order, so these have no gaps.
  if (load<usize>(end - 4) - first === usize(count - 1)) {
    const last = pairs + ((first + usize(count)) << 3);
    for (let pair = pairs + (first << 3), cell = block; pair < last; pair += 8, cell += CELL_BYTES)
      putCell(cell, pair, bits);
    return from + first * size;
  }
  if (size <= 16) {
    for (let at = rows, cell = block, to = copy; at < end; at += 4, cell += CELL_BYTES, to += size) {
      const row = load<usize>(at);
      putCell(cell, pairs + (row << 3), bits);
      v128.store(to, v128.load(from + row * size));
    }
    return copy;
  }
  for (let at = rows, cell = block; at < end; at += 4, cell += CELL_BYTES)
    putCell(cell, pairs + (load<usize>(at) << 3), bits);
  for (let at = rows, to = copy; at < end; at += 4, to += size) {
    const row = from + load<usize>(at) * size;
    v128.store(to, v128.load(row));
    v128.store(to, v128.load(row, 16), 16);
    for (let byte: usize = 32; byte < size; byte += 16) v128.store(to + byte, v128.load(row + byte));
  }
  return copy;
}

function putCell(cell: usize, pair: usize, bits: i64): void {
  store<i64>(cell, (i64(load<u32>(pair, 4)) << bits) | 1);
  store<i64>(cell, i64(load<i32>(pair)), 8);
}

function countBlock(histogram: usize, other: usize, blockCodes: usize, count: i32, inputs: usize): void {
  const size = rowBytes;
  const first = inputAt(inputs, 0);
  const second = inputAt(inputs, 1) - first;
  const third = inputAt(inputs, 2) - first;
  const fourth = inputAt(inputs, 3) - first;
  const end = block + usize(count) * CELL_BYTES;
  let row = blockCodes + first;
  // Neighbouring inputs are at constant offsets, which saves a fifth of the instructions.
  if (second === 1 && third === 2 && fourth === 3) {
    for (let at = block; at < end; at += 2 * CELL_BYTES, row += size) {
      countRow(histogram, v128.load(at), load<u8>(row), load<u8>(row, 1), load<u8>(row, 2), load<u8>(row, 3));
      row += size;
      countRow(other, v128.load(at, CELL_BYTES), load<u8>(row), load<u8>(row, 1), load<u8>(row, 2), load<u8>(row, 3));
    }
    return;
  }
  const swap = histogram ^ other;
  for (let at = block, to = histogram; at < end; at += CELL_BYTES, row += size, to ^= swap) {
    countRow(to, v128.load(at), load<u8>(row), load<u8>(row + second), load<u8>(row + third), load<u8>(row + fourth));
  }
}

function countRow(histogram: usize, added: v128, first: usize, second: usize, third: usize, fourth: usize): void {
  const a = histogram + (first << 4);
  const b = histogram + (second << 4);
  const c = histogram + (third << 4);
  const d = histogram + (fourth << 4);
  const sumA = i64x2.add(v128.load(a), added);
  const sumB = i64x2.add(v128.load(b, INPUT_BYTES), added);
  const sumC = i64x2.add(v128.load(c, 2 * INPUT_BYTES), added);
  const sumD = i64x2.add(v128.load(d, 3 * INPUT_BYTES), added);
  v128.store(a, sumA);
  v128.store(b, sumB, INPUT_BYTES);
  v128.store(c, sumC, 2 * INPUT_BYTES);
  v128.store(d, sumD, 3 * INPUT_BYTES);
}

export function addHistogram(to: usize, other: usize, inputCount: i32): void {
  for (let at: usize = 0; at < usize(inputCount) * INPUT_BYTES; at += CELL_BYTES) {
    v128.store(to + at, i64x2.add(v128.load(to + at), v128.load(other + at)));
  }
}

export function subtractHistogram(from: usize, other: usize, inputCount: i32): void {
  for (let at: usize = 0; at < usize(inputCount) * INPUT_BYTES; at += CELL_BYTES) {
    v128.store(from + at, i64x2.sub(v128.load(from + at), v128.load(other + at)));
  }
}

export function searchHistogram(node: usize, histogram: usize, inputs: usize, inputCount: i32): void {
  const size = binBytes();
  for (let at = 0; at < inputCount; at++) {
    const input = inputAt(inputs, at);
    const cells = histogram + usize(at) * INPUT_BYTES;
    const used = i32(get(inputRecord(input), INPUT_BINS));
    let count = 0;
    for (let place = 0; place <= used; place++) {
      const code = place < used ? place : MISSING;
      const cell = cells + (usize(code) << 4);
      const bin = bins + usize(count) * size;
      unpack(bin, code, load<i64>(cell));
      set(bin, BIN_GRADIENTS, f64(load<i64>(cell, 8)));
      count += i32(load<i64>(cell) !== 0);
    }
    searchBins(node, input, count);
  }
}

function unpack(bin: usize, code: i32, hessianAndCount: i64): void {
  set(bin, BIN_CODE, code);
  set(bin, BIN_COUNT, f64(hessianAndCount & ((i64(1) << countBits) - 1)));
  set(bin, BIN_HESSIAN, f64(hessianAndCount >> countBits));
}

/** Counts and searches one input after another, and touches only the cells that get a row. That suits small nodes. */
export function searchRows(node: usize, rows: usize, count: i32, pairs: usize, inputs: usize, inputCount: i32): void {
  const byColumn = readsByColumn(count);
  for (let at = 0; at < inputCount; at++) {
    const input = inputAt(inputs, at);
    countSparsely(firstCode(input, byColumn), byColumn ? 1 : rowBytes, rows, count, pairs);
    searchBins(node, input, takeSparseCells());
  }
}

function countSparsely(column: usize, step: usize, rows: usize, count: i32, pairs: usize): void {
  const bits = countBits;
  const cells = sparseCells;
  const flags = sparseFlags;
  const cellBytes = usize(1 + outputs) << 3;
  for (let at = rows, end = rows + (usize(count) << 2); at < end; at += 4) {
    const row = load<usize>(at);
    const code = usize(load<u8>(column + row * step));
    const gradient = load<i32>(pairs + (row << 3));
    const hessian = i64(load<u32>(pairs + (row << 3), 4));
    const cell = cells + code * cellBytes;
    store<u8>(flags + code, 0xff);
    store<i64>(cell, load<i64>(cell) + ((hessian << bits) | 1));
    if (cellBytes === CELL_BYTES) store<i64>(cell, load<i64>(cell, 8) + gradient, 8);
    else store<i64>(cell + (usize(gradient) << 3), load<i64>(cell + (usize(gradient) << 3), 8) + hessian, 8);
  }
}

/** Moves the flagged cells to `bins`, and gives their number. */
function takeSparseCells(): i32 {
  const cellBytes = usize(1 + outputs) << 3;
  const size = binBytes();
  let count = 0;
  for (let first = 0; first < CODES; first += 64) {
    let flagged: u64 = 0;
    for (let part = 0; part < 64; part += 16) {
      flagged |= u64(i8x16.bitmask(v128.load(sparseFlags + first + part))) << part;
      v128.store(sparseFlags + first + part, i64x2.splat(0));
    }
    for (; flagged !== 0; flagged &= flagged - 1) {
      const code = first + i32(ctz(flagged));
      const cell = sparseCells + usize(code) * cellBytes;
      const bin = bins + usize(count++) * size;
      unpack(bin, code, load<i64>(cell));
      store<i64>(cell, 0);
      for (let output = 0; output < outputs; output++) {
        set(bin, BIN_GRADIENTS + output, f64(load<i64>(cell + (usize(output) << 3), 8)));
        store<i64>(cell + (usize(output) << 3), 0, 8);
      }
    }
  }
  return count;
}
