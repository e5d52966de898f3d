// Each library's test of a number, as the double up to which exactly the same doubles pass.
import { clamp } from '../../../base/floats.js';
import { NEARLY_ZERO } from '../../../models/readings.js';

const bits = new DataView(new ArrayBuffer(8));

/** Infinite inputs are missing, so the largest double serves for an infinite threshold. */
const finite = (threshold: number): number => clamp(threshold, -Number.MAX_VALUE, Number.MAX_VALUE);

/** Of a number other than zero. */
function doubleBelow(value: number): number {
  bits.setFloat64(0, value);
  bits.setBigInt64(0, bits.getBigInt64(0) + (value > 0 ? -1n : 1n));
  return bits.getFloat64(0);
}

function singleBelow(single: number): number {
  if (single === 0) return -(2 ** -149);
  bits.setFloat32(0, single);
  bits.setInt32(0, bits.getInt32(0) + (single > 0 ? -1 : 1));
  return bits.getFloat32(0);
}

/** XGBoost rounds both sides to single precision, and tests with `<`. */
export function xgboostThreshold(condition: number): number {
  const single = Math.fround(condition);
  if (!Number.isFinite(single)) return finite(single);
  const middle = (singleBelow(single) + single) / 2;
  // A double halfway between two singles rounds to the even one.
  return finite(Math.fround(middle) < single ? middle : doubleBelow(middle));
}

/** LightGBM first turns tiny numbers into zero, so all of them go the way that zero does. */
export function lightgbmThreshold(threshold: number): number {
  if (Math.abs(threshold) > NEARLY_ZERO) return finite(threshold);
  return threshold >= 0 ? NEARLY_ZERO : doubleBelow(-NEARLY_ZERO);
}
