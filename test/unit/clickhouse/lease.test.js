import { expect, test } from 'vitest';
import { isAlive, LEASE_SECONDS } from '../../../src/engines/clickhouse/scratch.js';

test("another machine's call is alive until its lease runs out", () => {
  const call = '00000000_1_00000000';
  expect(isAlive(call, [{ age: 3600 }, { age: LEASE_SECONDS - 1 }])).toBe(true);
  expect(isAlive(call, [{ age: LEASE_SECONDS }])).toBe(false);
});
