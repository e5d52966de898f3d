/** Engines add floats in no fixed order, so sums within this share of their total count as equal. */
export const TIE = 1e-10;

/** Whether `a` is larger than `b` by more than rounding can explain. */
export function exceeds(a: number, b: number, total: number = a + b): boolean {
  return a - b > TIE * total;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** The index of the largest weight; of tied ones, the first. */
export function heaviest(weights: readonly number[]): number {
  const total = sum(weights);
  const largest = weights.reduce((a, b) => Math.max(a, b));
  return weights.findIndex((weight) => !exceeds(largest, weight, total));
}

/** A power of two near the largest of some magnitudes. Dividing by it is exact, and keeps their squares in range. */
export function scaleFor(largest: number): number {
  return largest > 0 ? 2 ** Math.min(1023, Math.max(-1022, Math.floor(Math.log2(largest)))) : 1;
}

export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

/** Beyond this, `exp` leaves a double's range, which is an error on PostgreSQL. */
export const WIDEST_EXPONENT = 700;
