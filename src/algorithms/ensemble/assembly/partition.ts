// Divides a node's rows at its split, eight at a time and without branches. Both sides keep their order.
import { CODES, LEFT_CODES, MISSING, SPLIT_BIN, SPLIT_INPUT, SPLIT_MISSING_LEFT } from '../records';
import { add, block, firstCode, get, readsByColumn, rowBytes, rowCount, set } from './settings';

/** For each choice of four rows, as bits: the shuffle that moves the chosen ones to the front. */
let shuffles: usize;

export function useShuffles(address: usize): void {
  shuffles = address;
  for (let chosen = 0; chosen < 16; chosen++) {
    let to = address + chosen * 16;
    for (let lane = 0; lane < 4; lane++) {
      store<u32>(to, 0x03020100 + lane * 0x04040404);
      to += ((chosen >> lane) & 1) << 2;
    }
  }
}

/** Gives a split at a threshold the bits that a split by a set has. */
function setLeftCodes(node: usize): void {
  const bin = i64(get(node, SPLIT_BIN));
  if (bin < 0) return;
  for (let word = 0; word < 4; word++) {
    const bits = bin + 1 - word * 64;
    const below: i64 = bits >= 64 ? -1 : (i64(1) << max(bits, 0)) - 1;
    const missing = word === MISSING >> 6 ? i64(get(node, SPLIT_MISSING_LEFT)) << 63 : 0;
    store<i64>(node + word * 8, below | missing, LEFT_CODES * 8);
  }
}

function goesLeft(node: usize, code: u32): u32 {
  return (load<u32>(node + ((code >> 5) << 2), LEFT_CODES * 8) >> code) & 1;
}

/** Moves the rows that go left to the front, and gives their number. `spare` has room for all the rows. */
export function divideRows(node: usize, rows: usize, count: i32, spare: usize): i32 {
  setLeftCodes(node);
  const byColumn = readsByColumn(count);
  const column = firstCode(i32(get(node, SPLIT_INPUT)), byColumn);
  const step: usize = byColumn ? 1 : rowBytes;
  const table = shuffles;
  const lowCodes = v128.load(node, LEFT_CODES * 8);
  const highCodes = v128.load(node, LEFT_CODES * 8 + 16);
  const bitOfCode = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  const end = rows + (usize(count) << 2);
  let at = rows;
  let left = rows;
  let right = spare;
  // V8 builds a loop's constants once only if the test is at its end.
  if (count >= 8)
    do {
      const first = v128.load(at);
      const second = v128.load(at, 16);
      let codes: v128;
      if (step !== 1) codes = codesOf(column, step, at);
      // Rows are in ascending order, so these have no gaps.
      else if (load<usize>(at, 28) - load<usize>(at) === 7) codes = v128.load64_splat(column + load<usize>(at));
      else codes = codesOf(column, 1, at);
      const byte = i8x16.shr_u(codes, 3);
      const bits = v128.or(i8x16.swizzle(lowCodes, byte), i8x16.swizzle(highCodes, v128.xor(byte, i8x16.splat(16))));
      const bit = i8x16.swizzle(bitOfCode, v128.and(codes, i8x16.splat(7)));
      const chosen = i8x16.bitmask(i8x16.eq(v128.and(bits, bit), bit));
      const ofFirst = (chosen << 4) & 0xf0;
      const ofSecond = chosen & 0xf0;
      const firstBytes = usize(popcnt(ofFirst)) << 2;
      const secondBytes = usize(popcnt(ofSecond)) << 2;
      const firstLeft = i8x16.swizzle(first, v128.load(table + ofFirst));
      const firstRight = i8x16.swizzle(first, v128.load(table + (ofFirst ^ 0xf0)));
      const secondLeft = i8x16.swizzle(second, v128.load(table + ofSecond));
      const secondRight = i8x16.swizzle(second, v128.load(table + (ofSecond ^ 0xf0)));
      v128.store(left, firstLeft);
      v128.store(left + firstBytes, secondLeft);
      v128.store(right, firstRight);
      v128.store(right + 16 - firstBytes, secondRight);
      left += firstBytes + secondBytes;
      right += 32 - firstBytes - secondBytes;
      at += 32;
    } while (at + 32 <= end);
  for (; at < end; at += 4) {
    const row = load<usize>(at);
    const bytes = goesLeft(node, load<u8>(column + row * step)) << 2;
    store<usize>(left, row);
    store<usize>(right, row);
    left += bytes;
    right += 4 - bytes;
  }
  copyRows(left, spare, right - spare);
  return i32((left - rows) >> 2);
}

/** Adds to each row's score the value of the side that it would go to, which spares dividing the last level. */
export function addBySplit(node: usize, rows: usize, count: i32, scores: usize, left: f64, right: f64): void {
  setLeftCodes(node);
  const byColumn = readsByColumn(i32(rowCount));
  const column = firstCode(i32(get(node, SPLIT_INPUT)), byColumn);
  const step: usize = byColumn ? 1 : rowBytes;
  const end = rows + (usize(count) << 2);
  const sides = block;
  set(sides, 0, right);
  set(sides, 1, left);
  let at = rows;
  if (count >= 4 * CODES && byColumn) {
    const byCode = sides + 16;
    for (let code = 0; code < CODES; code++) set(byCode, code, get(sides, goesLeft(node, code)));
    for (; at + 8 <= end; at += 8) {
      const first = load<i32>(at);
      const second = load<i32>(at, 4);
      add(scores, first, get(byCode, load<u8>(column + first)));
      add(scores, second, get(byCode, load<u8>(column + second)));
    }
  }
  for (; at < end; at += 4) {
    const row = load<usize>(at);
    add(scores, i32(row), get(sides, goesLeft(node, load<u8>(column + row * step))));
  }
}

function codesOf(column: usize, step: usize, rows: usize): v128 {
  let codes = v128.load8_splat(column + load<usize>(rows) * step);
  codes = v128.load8_lane(column + load<usize>(rows, 4) * step, codes, 1);
  codes = v128.load8_lane(column + load<usize>(rows, 8) * step, codes, 2);
  codes = v128.load8_lane(column + load<usize>(rows, 12) * step, codes, 3);
  codes = v128.load8_lane(column + load<usize>(rows, 16) * step, codes, 4);
  codes = v128.load8_lane(column + load<usize>(rows, 20) * step, codes, 5);
  codes = v128.load8_lane(column + load<usize>(rows, 24) * step, codes, 6);
  return v128.load8_lane(column + load<usize>(rows, 28) * step, codes, 7);
}

/** `memory.copy` leaves WebAssembly, and on shared memory it moves a word at a time. */
export function copyRows(to: usize, from: usize, bytes: usize): void {
  let done: usize = 0;
  for (; done + 16 <= bytes; done += 16) v128.store(to + done, v128.load(from + done));
  for (; done < bytes; done += 4) store<u32>(to + done, load<u32>(from + done));
}
