import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseCondition } from '../../../src/sql/condition.js';
import { refusalOf } from '../refusal.js';

const ROW = { NAME: "It's", OWNER: null };
const truthOf = (text, row = ROW) => parseCondition(text, ['NAME', 'OWNER'])(row);
const [YES, NO, UNKNOWN] = ['1 = 1', '1 = 2', 'owner = 1'];

test.each([
  ["name = 'IT''S'", true],
  [`"Name" <> 'it''s'`, false],
  ["name < 'j' AND name >= 'i' AND name != 'i'", true],
  ['owner IS NULL AND name IS NOT NULL', true],
  ['owner = NULL', null],
  ["name IN ('x', 'it''s', NULL)", true],
  ["name NOT IN ('x', NULL)", null],
  ["name NOT LIKE 'i_''%'", false],
  [`${UNKNOWN} OR ${YES}`, true],
  [`${UNKNOWN} OR ${NO}`, null],
  [`${UNKNOWN} AND ${NO}`, false],
  [`${UNKNOWN} AND ${YES}`, null],
  [`NOT ${UNKNOWN}`, null],
  [`${YES} OR ${YES} AND ${NO}`, true],
  [`(${YES} OR ${YES}) AND ${NO}`, false],
  [`NOT ${NO} AND ${NO}`, false],
])('%s is %s', (text, truth) => {
  expect(truthOf(text)).toBe(truth);
});

test('LIKE agrees with a regular expression', () => {
  const from = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 5 });
  const property = fc.property(from('ab🌳%'), from('ab🌳%%_'), (NAME, pattern) => {
    const expression = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u');
    expect(truthOf(`name LIKE '${pattern}'`, { NAME })).toBe(expression.test(NAME));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test.each(['', 'name', 'other = 1', '(1 = 1', 'name IN ()', '1 = 1; DROP TABLE t', "name = lower('a')"])(
  '%j is refused',
  (text) => {
    expect(refusalOf(() => truthOf(text)).code).toBe('SYNTAX_ERROR');
  },
);

test('a condition nests 64 deep, and no more', () => {
  expect(truthOf('NOT '.repeat(64) + YES)).toBe(true);
  expect(refusalOf(() => truthOf('NOT '.repeat(65) + YES)).code).toBe('LIMIT_EXCEEDED');
});
