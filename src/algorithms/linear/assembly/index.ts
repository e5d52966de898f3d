// SIMD arithmetic on the columns of a block of rows, in AssemblyScript. memory/block.ts declares it for callers.
// `bytes` is the length of a column, and a multiple of a vector's 16.
import { COLUMN_BYTES, TILE } from '../records';

export function standardise(column: usize, bytes: usize, centre: f64, factor: f64): void {
  const centres = f64x2.splat(centre);
  const factors = f64x2.splat(factor);
  for (let at = column; at < column + bytes; at += 16) {
    v128.store(at, f64x2.mul(f64x2.sub(v128.load(at), centres), factors));
  }
}

export function addMultiple(sums: usize, column: usize, bytes: usize, factor: f64): void {
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(sums + at, plusProduct(v128.load(sums + at), v128.load(column + at), factors));
  }
}

export function multiply(products: usize, left: usize, right: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(products + at, f64x2.mul(v128.load(left + at), v128.load(right + at)));
  }
}

export function dot(left: usize, right: usize, bytes: usize): f64 {
  let sums = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) sums = plusProduct(sums, v128.load(left + at), v128.load(right + at));
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/** Adds the product of left column i and right column j, for every j up to i, to a square of `width`, a multiple of TILE. */
export function addCrossProducts(square: usize, left: usize, right: usize, width: usize, bytes: usize): void {
  for (let i: usize = 0; i < width; i += TILE) {
    for (let j: usize = 0; j <= i; j += TILE) {
      addTile(square + 8 * (i * width + j), 8 * width, left + i * COLUMN_BYTES, right + j * COLUMN_BYTES, bytes);
    }
  }
}

/** Nine sums stay in registers, so six loads serve nine products. */
function addTile(cells: usize, rowBytes: usize, left: usize, right: usize, bytes: usize): void {
  let sum00 = f64x2.splat(0);
  let sum01 = f64x2.splat(0);
  let sum02 = f64x2.splat(0);
  let sum10 = f64x2.splat(0);
  let sum11 = f64x2.splat(0);
  let sum12 = f64x2.splat(0);
  let sum20 = f64x2.splat(0);
  let sum21 = f64x2.splat(0);
  let sum22 = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const right0 = v128.load(right + at);
    const right1 = v128.load(right + at, COLUMN_BYTES);
    const right2 = v128.load(right + at, 2 * COLUMN_BYTES);
    const left0 = v128.load(left + at);
    sum00 = plusProduct(sum00, left0, right0);
    sum01 = plusProduct(sum01, left0, right1);
    sum02 = plusProduct(sum02, left0, right2);
    const left1 = v128.load(left + at, COLUMN_BYTES);
    sum10 = plusProduct(sum10, left1, right0);
    sum11 = plusProduct(sum11, left1, right1);
    sum12 = plusProduct(sum12, left1, right2);
    const left2 = v128.load(left + at, 2 * COLUMN_BYTES);
    sum20 = plusProduct(sum20, left2, right0);
    sum21 = plusProduct(sum21, left2, right1);
    sum22 = plusProduct(sum22, left2, right2);
  }
  addToRow(cells, sum00, sum01, sum02);
  addToRow(cells + rowBytes, sum10, sum11, sum12);
  addToRow(cells + 2 * rowBytes, sum20, sum21, sum22);
}

function plusProduct(sums: v128, left: v128, right: v128): v128 {
  return f64x2.add(sums, f64x2.mul(left, right));
}

function addToRow(cells: usize, first: v128, second: v128, third: v128): void {
  addToCell(cells, first);
  addToCell(cells + 8, second);
  addToCell(cells + 16, third);
}

function addToCell(cell: usize, sums: v128): void {
  store<f64>(cell, load<f64>(cell) + (f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)));
}
