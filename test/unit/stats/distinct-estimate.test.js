import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { expectedDistinct, targetFor } from '../../../src/modules/stats/advice/forecast.js';
import { BUCKET_BITS, distinctIn, encodeSketch } from '../../../src/modules/stats/gathering/hyperloglog.js';
import { estimateDistinct } from '../../../src/modules/stats/gathering/sampling.js';

const spectrumOf = (...classes) => classes.map(([count, values]) => ({ count, values }));
/** 2,000 orders of 200 rows, and 300,000 of 2. PostgreSQL's ANALYZE takes these for about 46,000. */
const ORDERS = spectrumOf([200, 2000], [2, 300_000]);

test('the estimate of distinct values is right for equally common ones, and is not dragged down by a few common ones', () => {
  // Each of 1,000 values occurs twice, so half the rows show a quarter of them twice and half of them once.
  expect(estimateDistinct(spectrumOf([2, 250], [1, 500]), 2000)).toBe(1000);
  expect(estimateDistinct(spectrumOf([1000, 5]), 1e15)).toBe(5);
  expect(estimateDistinct(spectrumOf([1, 30_000]), 1e6)).toBe(1e6);
  // What a twentieth of the orders' rows is expected to show.
  expect(estimateDistinct(spectrumOf([10, 2000], [2, 750], [1, 28_500]), 1e6)).toBe(302_000);
});

test("the forecast has ANALYZE's own mistake, and the lowest target that lists the large orders", () => {
  expect(expectedDistinct(ORDERS, 0.03) / 46_000).toBeCloseTo(1, 1);
  expect(expectedDistinct(ORDERS, 1)).toBe(302_000);
  expect(targetFor({ spectrum: ORDERS, rows: 1e6, tableTarget: 100 }, 100)).toBe(2500);
  const tooMany = spectrumOf([200, 50_000], [1, 10_000_000]);
  expect(targetFor({ spectrum: tooMany, rows: 2e7, tableTarget: 100 }, 100)).toBeUndefined();
});

test('sketches that overlap count each value once', () => {
  function sketch(from, to) {
    const least = new Map();
    for (let value = from; value < to; value++) {
      const hash = createHash('md5').update(String(value)).digest();
      const bucket = hash.readUInt16LE(0) % 2 ** BUCKET_BITS;
      least.set(bucket, Math.min(least.get(bucket) ?? 1, hash.readUIntLE(2, 6) / 2 ** 48));
    }
    return encodeSketch(least);
  }
  expect([distinctIn([sketch(0, 0)]), distinctIn([sketch(0, 7), sketch(5, 12)])]).toEqual([0, 12]);
  expect(Math.abs(distinctIn([sketch(0, 40_000), sketch(20_000, 60_000)]) / 60_000 - 1)).toBeLessThan(0.03);
});
