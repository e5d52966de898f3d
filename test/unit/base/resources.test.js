import { expect, test, vi } from 'vitest';
import { parseBytes, resourcesFrom, showBytes } from '../../../src/base/task.js';
import { refusalOf } from '../refusal.js';

test('sizes are in powers of 1,000', () => {
  expect(['12', '1k', ' 1.5 GB ', '2tb'].map(parseBytes)).toEqual([12, 1e3, 1.5e9, 2e12]);
  expect([0, 999, 1234, 5e8].map(showBytes)).toEqual(['0 B', '999 B', '1.23 KB', '500 MB']);
});

test('the memory option wins over ESPALIER_MEMORY', () => {
  vi.stubEnv('ESPALIER_MEMORY', '3MB');
  expect(resourcesFrom({ threads: 1 })).toEqual({ threads: 1, memoryBudget: 3e6 });
  expect(resourcesFrom({ memory: 0 }).memoryBudget).toBe(0);
});

test.each([{ threads: 0 }, { threads: 1.5 }, { memory: -1 }, { memory: '1GiB' }])('%j is refused', (options) => {
  expect(refusalOf(() => resourcesFrom(options)).code).toBe('INVALID_PARAMETER');
});
