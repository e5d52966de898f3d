// The search in single precision, for every metric. Each lane of a vector works on another centre.
import { CELL_BYTES, CLUSTERS_AT, NEAREST_AT, OPEN_AT, PENALTIES_AT, SECOND_AT, VECTOR_BYTES } from '../records';
import { codeBytes, codes, continuous, points, valueBytes } from './settings';
import { coordinates, neighbour, otherHalf } from './vectors';

/** Copies the rows of the batch to `rows`, one after another. */
export function fetchSingles(count: usize, rows: usize, zoom: f64): void {
  const zooms = f64x2.splat(zoom);
  let cell = rows;
  for (let item: usize = 0; item < count * CELL_BYTES; item += CELL_BYTES) {
    const row = load<usize>(item, OPEN_AT);
    const point = points + row * valueBytes;
    for (let offset: usize = 0; offset < valueBytes; offset += VECTOR_BYTES) {
      const pair = f32x4.demote_f64x2_zero(f64x2.mul(inline.always(coordinates(point, offset)), zooms));
      v128.store64_lane(cell + (offset >> 1), pair, 0);
    }
    cell += continuous * CELL_BYTES;
    for (let offset: usize = 0; offset < codeBytes; offset += CELL_BYTES) {
      store<i32>(cell + offset, load<i32>(codes + row * codeBytes + offset));
    }
    cell += codeBytes;
  }
}

// Each call is inlined with constants, which leaves no test of them in its loops.
export function searchSquared(count: usize, rows: usize, centres: usize, centresEnd: usize, vectors: i32): void {
  inline.always(searchByGroupSize(count, rows, centres, centresEnd, vectors, true));
}

export function searchAbsolute(count: usize, rows: usize, centres: usize, centresEnd: usize, vectors: i32): void {
  inline.always(searchByGroupSize(count, rows, centres, centresEnd, vectors, false));
}

function searchByGroupSize(
  count: usize,
  rows: usize,
  centres: usize,
  centresEnd: usize,
  vectors: i32,
  squared: bool,
): void {
  if (vectors === 1) inline.always(searchBatch(count, rows, centres, centresEnd, 1, squared));
  else if (vectors === 2) inline.always(searchBatch(count, rows, centres, centresEnd, 2, squared));
  else if (vectors === 3) inline.always(searchBatch(count, rows, centres, centresEnd, 3, squared));
  else inline.always(searchBatch(count, rows, centres, centresEnd, 4, squared));
}

function searchBatch(count: usize, rows: usize, centres: usize, centresEnd: usize, vectors: i32, squared: bool): void {
  const lineBytes = usize(vectors * VECTOR_BYTES);
  const numberBytes = continuous * CELL_BYTES;
  const rowBytes = numberBytes + codeBytes;
  const batchBytes = count * CELL_BYTES;
  const infinity = f32x4.splat(f32.POSITIVE_INFINITY);
  for (let item: usize = 0; item < batchBytes; item += CELL_BYTES) {
    const row = rows + (item / CELL_BYTES) * rowBytes;
    const numbersEnd = row + numberBytes;
    const rowEnd = row + rowBytes;
    // Each lane keeps its two least gaps, and the cluster of the least.
    let nearest = infinity;
    let second = nearest;
    let cluster = i32x4.splat(0);
    let line = centres;
    do {
      let sum0 = v128.load(line);
      let sum1 = vectors > 1 ? v128.load(line, VECTOR_BYTES) : sum0;
      let sum2 = vectors > 2 ? v128.load(line, 2 * VECTOR_BYTES) : sum0;
      let sum3 = vectors > 3 ? v128.load(line, 3 * VECTOR_BYTES) : sum0;
      line += lineBytes;
      let cell = row;
      // A loop that tests at its end takes one branch for each axis, not two.
      if (cell < numbersEnd) {
        do {
          const value = v128.load32_splat(cell);
          sum0 = addDifference(sum0, value, v128.load(line), squared);
          if (vectors > 1) sum1 = addDifference(sum1, value, v128.load(line, VECTOR_BYTES), squared);
          if (vectors > 2) sum2 = addDifference(sum2, value, v128.load(line, 2 * VECTOR_BYTES), squared);
          if (vectors > 3) sum3 = addDifference(sum3, value, v128.load(line, 3 * VECTOR_BYTES), squared);
          cell += CELL_BYTES;
          line += lineBytes;
        } while (cell < numbersEnd);
      }
      if (cell < rowEnd) {
        do {
          const code = v128.load32_splat(cell);
          const penalty = v128.load32_splat(cell - numbersEnd, PENALTIES_AT);
          sum0 = addMismatch(sum0, code, v128.load(line), penalty);
          if (vectors > 1) sum1 = addMismatch(sum1, code, v128.load(line, VECTOR_BYTES), penalty);
          if (vectors > 2) sum2 = addMismatch(sum2, code, v128.load(line, 2 * VECTOR_BYTES), penalty);
          if (vectors > 3) sum3 = addMismatch(sum3, code, v128.load(line, 3 * VECTOR_BYTES), penalty);
          cell += CELL_BYTES;
          line += lineBytes;
        } while (cell < rowEnd);
      }
      // Written out, since the compiler unrolls no loop.
      second = runnerUp(nearest, second, sum0);
      cluster = v128.bitselect(v128.load(line), cluster, f32x4.lt(sum0, nearest));
      nearest = f32x4.pmin(nearest, sum0);
      if (vectors > 1) {
        second = runnerUp(nearest, second, sum1);
        cluster = v128.bitselect(v128.load(line, VECTOR_BYTES), cluster, f32x4.lt(sum1, nearest));
        nearest = f32x4.pmin(nearest, sum1);
      }
      if (vectors > 2) {
        second = runnerUp(nearest, second, sum2);
        cluster = v128.bitselect(v128.load(line, 2 * VECTOR_BYTES), cluster, f32x4.lt(sum2, nearest));
        nearest = f32x4.pmin(nearest, sum2);
      }
      if (vectors > 3) {
        second = runnerUp(nearest, second, sum3);
        cluster = v128.bitselect(v128.load(line, 3 * VECTOR_BYTES), cluster, f32x4.lt(sum3, nearest));
        nearest = f32x4.pmin(nearest, sum3);
      }
      line += lineBytes;
    } while (line < centresEnd);
    inline.always(storeBestLane(item, nearest, second, cluster, squared));
  }
}

function addDifference(sum: v128, value: v128, centres: v128, squared: bool): v128 {
  const difference = f32x4.sub(value, centres);
  return f32x4.add(sum, squared ? f32x4.mul(difference, difference) : f32x4.abs(difference));
}

function addMismatch(sum: v128, code: v128, centres: v128, penalty: v128): v128 {
  return f32x4.add(sum, v128.and(i32x4.ne(code, centres), penalty));
}

/** The second least of the three. */
function runnerUp(nearest: v128, second: v128, gaps: v128): v128 {
  return f32x4.pmin(second, f32x4.pmax(nearest, gaps));
}

/** Each lane takes in what its partner found, twice, so that the first has seen them all. */
function storeBestLane(item: usize, nearest: v128, second: v128, cluster: v128, squared: bool): void {
  second = runnerUp(nearest, f32x4.pmin(second, otherHalf(second)), otherHalf(nearest));
  cluster = v128.bitselect(otherHalf(cluster), cluster, f32x4.lt(otherHalf(nearest), nearest));
  nearest = f32x4.pmin(nearest, otherHalf(nearest));

  second = runnerUp(nearest, f32x4.pmin(second, neighbour(second)), neighbour(nearest));
  cluster = v128.bitselect(neighbour(cluster), cluster, f32x4.lt(neighbour(nearest), nearest));
  nearest = f32x4.pmin(nearest, neighbour(nearest));

  v128.store32_lane(item, cluster, 0, CLUSTERS_AT);
  v128.store32_lane(item, squared ? f32x4.sqrt(nearest) : nearest, 0, NEAREST_AT);
  v128.store32_lane(item, squared ? f32x4.sqrt(second) : second, 0, SECOND_AT);
}
