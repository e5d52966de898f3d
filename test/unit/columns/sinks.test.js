import { expect, test } from 'vitest';
import { CompactSink, IntegerCoder } from '../../../src/columns/sinks.js';

function fill(sink, batches) {
  let row = 0;
  for (const batch of batches) {
    sink.put(Float64Array.from(batch), row);
    row += batch.length;
  }
  return sink;
}

test('numbers that single precision holds take four bytes', () => {
  const values = [0.5, -0, 2 ** 24, Number.NaN, Number.NEGATIVE_INFINITY, Math.fround(0.1)];
  expect(fill(new CompactSink(6), [values.slice(0, 2), values.slice(2)]).values).toEqual(Float32Array.from(values));
});

test.each([0.1, 2 ** 24 + 1, 1e300, Number.MIN_VALUE])('a late %d widens its column, and no value changes', (late) => {
  const batches = [[1.5, Number.NaN], [3, late], [4]];
  expect(fill(new CompactSink(5), batches).values).toEqual(Float64Array.from(batches.flat()));
});

test('integers with the same low bits keep their own codes', () => {
  const { codes, codeOfValue } = fill(new IntegerCoder(8), [
    [0, 1024, Number.NaN, 0],
    [-1024, 1024, -(2 ** 31), Number.NaN],
  ]);
  expect([...codes]).toEqual([0, 1, -1, 0, 2, 1, 3, -1]);
  expect([...codeOfValue.keys()]).toEqual([0, 1024, -1024, -(2 ** 31)]);
});
