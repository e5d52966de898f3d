import { expect } from 'vitest';

/** Matches numbers to some significant digits, within arrays and objects too, and all else exactly. */
export function near(expected, digits = 13) {
  if (Array.isArray(expected)) return expected.map((item) => near(item, digits));
  if (expected?.constructor === Object) {
    return Object.fromEntries(Object.entries(expected).map(([key, value]) => [key, near(value, digits)]));
  }
  if (typeof expected !== 'number') return expected;
  return expect.closeTo(expected, digits - 1 - Math.floor(Math.log10(Math.abs(expected) || 1)));
}
