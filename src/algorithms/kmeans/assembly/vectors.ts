import { VECTOR_BYTES } from '../records';
import { factors, origins } from './settings';

/** Two coordinates of the point at an address, from so many bytes into it. */
export function coordinates(point: usize, offset: usize): v128 {
  return f64x2.mul(f64x2.sub(v128.load(point + offset), v128.load(origins + offset)), v128.load(factors + offset));
}

/** Knuth's two-sum. With the error kept, an outlier that passes through a cluster leaves no trace in its mean. */
export function addExactly(total: usize, value: v128): void {
  const before = v128.load(total);
  const sum = f64x2.add(before, value);
  const added = f64x2.sub(sum, before);
  const error = f64x2.add(f64x2.sub(before, f64x2.sub(sum, added)), f64x2.sub(value, added));
  v128.store(total, sum);
  v128.store(total, f64x2.add(v128.load(total, VECTOR_BYTES), error), VECTOR_BYTES);
}

export function otherHalf(lanes: v128): v128 {
  return v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1);
}

export function neighbour(lanes: v128): v128 {
  return v128.shuffle<i32>(lanes, lanes, 1, 0, 3, 2);
}
