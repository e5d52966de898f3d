const TWO_TO_THE_52 = 4503599627370496.0;

/** The nearest whole number to one from 0 to 2^31, and something arbitrary otherwise. A checked conversion is slower. */
export function lowBitsOf(x: f64): i32 {
  return i32(reinterpret<i64>(x + TWO_TO_THE_52));
}
