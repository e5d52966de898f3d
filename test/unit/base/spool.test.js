import { expect, test } from 'vitest';
import { Spool } from '../../../src/base/spool.js';

test('a spool gives its batches back in order, as often as asked, also once they have gone to its file', () => {
  const batches = [0, 1, 2, 3, 4].map((at) => ({ ids: [`é${at}`, null], scores: Float64Array.of(at, 0.1) }));
  const spool = new Spool();
  for (const batch of batches) spool.add(batch, 2 ** 25);
  const [first, second] = [[...spool], [...spool]];
  spool.close();
  expect([first, second]).toEqual([batches, batches]);
  expect(first.map((batch, at) => batch === batches[at])).toEqual([true, true, false, false, false]);
});
