import { expect, test } from 'vitest';
import { batches, groupBy, inStretches } from '../../../src/base/collections.js';

test('groups and batches keep the order of their items', () => {
  expect([...groupBy([3, 2, 1, 4], (n) => n % 2)]).toEqual([
    [1, [3, 1]],
    [0, [2, 4]],
  ]);
  expect([...batches([1, 2, 3], 2)]).toEqual([[1, 2], [3]]);
  expect([...batches([], 2)]).toEqual([]);
});

test('stretches cover their range once', () => {
  const visits = new Uint8Array(10_000);
  inStretches(5, 9000, (from, to) => {
    for (let at = from; at < to; at++) visits[at]++;
  });
  expect(visits).toEqual(new Uint8Array(10_000).fill(1, 5, 9000));
});
