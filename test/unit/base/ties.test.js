import { expect, test } from 'vitest';
import { exceeds, heaviest } from '../../../src/base/floats.js';

test('rounding breaks no tie, at any scale', () => {
  for (const scale of [1e-200, 1, 1e200]) {
    expect(exceeds((0.1 + 0.2) * scale, 0.3 * scale)).toBe(false);
    expect(exceeds(0.300001 * scale, 0.3 * scale)).toBe(true);
  }
});

test('of tied weights, the first is the heaviest', () => {
  expect(heaviest([0.1, 0.3, 0.1 + 0.2])).toBe(1);
  expect(heaviest([0.1, 0.3, 0.31])).toBe(2);
});
