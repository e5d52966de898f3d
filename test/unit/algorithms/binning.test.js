import fc from 'fast-check';
import { expect, test } from 'vitest';
import { binsFor, chooseBins, mergeBins } from '../../../src/algorithms/tree/memory/binning.js';
import { encode } from '../../../src/algorithms/tree/memory/codes.js';
import { splitBetween } from '../../../src/algorithms/tree/tree.js';

const value = fc.oneof(fc.double(), fc.integer({ min: -3, max: 3 }), fc.double({ min: 1, max: 1.001 }));
const ramp = Float64Array.from({ length: 1600 }, (_, row) => row);

test('a code names the first bin whose top reaches the value, and an unmixed bin holds only its top', () => {
  const property = fc.property(fc.array(value, { minLength: 1, maxLength: 400, size: 'max' }), (values) => {
    const { codes, tops, mixed } = encode({ input: { values: Float64Array.from(values) }, binCount: 16 });
    const expected = values.map((x) => (Number.isFinite(x) ? tops.findIndex((top) => x <= top) : tops.length));
    expect([...codes]).toEqual(expected);
    const hasOthers = (top, bin) => Number(values.some((x, row) => expected[row] === bin && x !== top));
    expect([...mixed]).toEqual(Array.from(tops, hasOthers));
  });
  fc.assert(property, { seed: 9, numRuns: 60 });
});

test('bins hold equal shares, and coarser ones are runs of the finer', () => {
  const fine = chooseBins(ramp, 32);
  expect([...fine.tops]).toEqual([...Array.from({ length: 32 }, (_, bin) => 50 * bin + 49), Number.MAX_VALUE]);
  const tops = [...mergeBins(fine, 8).tops];
  expect(tops).toEqual([199, 399, 599, 799, 999, 1199, 1399, 1599, Number.MAX_VALUE]);
});

test('a value that fills a bin has one to itself', () => {
  const values = ramp.map((x) => (x % 2 === 0 ? 777.5 : x));
  const { codes, mixed } = encode({ input: { values }, binCount: 16 });
  expect(mixed[codes[0]]).toBe(0);
});

test('a node gets a power of two of bins, about three times the root of its rows', () => {
  expect([1, 1000, 1e6, 1e9].map((rows) => binsFor(rows, 3))).toEqual([16, 64, 2048, 4096]);
});

test('a threshold parts its two values, however near or large they are', () => {
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
  const property = fc.property(finite, finite, (a, b) => {
    fc.pre(a !== b);
    const { threshold } = splitBetween(Math.min(a, b), Math.max(a, b));
    return Math.min(a, b) <= threshold && threshold < Math.max(a, b);
  });
  const neighbours = [
    [1 + 2 ** -52, 1 + 2 ** -51],
    [0, 5e-324],
    [1.6e308, 1.7e308],
  ];
  fc.assert(property, { seed: 9, examples: neighbours });
});
