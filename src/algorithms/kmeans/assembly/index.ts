// The SIMD search for a row's two nearest centres, in AssemblyScript. Each lane of a vector works on another centre.
// memory/kernel.ts declares it for callers, and lays out its memory.
import { CELL_BYTES, CLUSTERS_AT, NEAREST_AT, OPEN_AT, PENALTIES_AT, SECOND_AT, VECTOR_BYTES } from '../records';

// Each call is inlined with constants, which leaves no test of them in its loops.
export function searchSquared(
  count: usize,
  centres: usize,
  rows: usize,
  continuous: usize,
  width: usize,
  vectors: i32,
): void {
  inline.always(searchByGroupSize(count, centres, rows, continuous, width, vectors, true));
}

export function searchAbsolute(
  count: usize,
  centres: usize,
  rows: usize,
  continuous: usize,
  width: usize,
  vectors: i32,
): void {
  inline.always(searchByGroupSize(count, centres, rows, continuous, width, vectors, false));
}

function searchByGroupSize(
  count: usize,
  centres: usize,
  rows: usize,
  continuous: usize,
  width: usize,
  vectors: i32,
  squared: bool,
): void {
  if (vectors === 1) inline.always(searchBatch(count, centres, rows, continuous, width, 1, squared));
  else if (vectors === 2) inline.always(searchBatch(count, centres, rows, continuous, width, 2, squared));
  else if (vectors === 3) inline.always(searchBatch(count, centres, rows, continuous, width, 3, squared));
  else inline.always(searchBatch(count, centres, rows, continuous, width, 4, squared));
}

function searchBatch(
  count: usize,
  centres: usize,
  rows: usize,
  continuous: usize,
  width: usize,
  vectors: i32,
  squared: bool,
): void {
  const lineBytes = usize(vectors * VECTOR_BYTES);
  const rowBytes = width * CELL_BYTES;
  const numberBytes = continuous * CELL_BYTES;
  const batchBytes = count * CELL_BYTES;
  const infinity = f32x4.splat(f32.POSITIVE_INFINITY);
  for (let item: usize = 0; item < batchBytes; item += CELL_BYTES) {
    const row = rows + load<usize>(item, OPEN_AT) * rowBytes;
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
    } while (line < rows);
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

function otherHalf(lanes: v128): v128 {
  return v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1);
}

function neighbour(lanes: v128): v128 {
  return v128.shuffle<i32>(lanes, lanes, 1, 0, 3, 2);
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
