import { expect, test } from 'vitest';
import { estimateDistinct } from '../../../src/modules/stats/gathering/sampling.js';

test('the estimate of distinct values inverts what a sample is expected to show', () => {
  // Each of 1,000 values occurs twice, so half the rows miss a quarter of them.
  expect(estimateDistinct(750, 1000, 2000)).toBe(1000);
  expect(estimateDistinct(5, 5000, 1e15)).toBe(5);
});
