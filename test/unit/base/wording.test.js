import { expect, test } from 'vitest';
import { counted, listOf, rounded, shorten, suggestion } from '../../../src/base/wording.js';

test('text is cut after 80 characters', () => {
  const longest = 'x'.repeat(80);
  expect([longest, `${longest}y`].map(shorten)).toEqual([longest, `${longest}...`]);
});

test.each([
  ['MAXDEPHT', ' Did you mean maxdepth?'],
  ['minsplt', ' Did you mean minsplit?'],
  ['ix', ' Did you mean id?'],
  ['xy', ''],
  ['colour', ''],
])('the suggestion for %s', (typed, text) => {
  expect(suggestion(typed, ['id', 'maxdepth', 'maxsplit', 'minsplit'])).toBe(text);
});

test('lists read as English, and long ones are cut off', () => {
  expect(['', 'a', 'ab', 'abc'].map((items) => listOf([...items]))).toEqual(['', 'a', 'a and b', 'a, b and c']);
  expect(listOf([...'abcde'], 'or', 2)).toBe('a, b or 3 more');
});

test('numbers are written for reading', () => {
  expect([0, 1, 999, 1234567].map((count) => counted(count, 'row'))).toEqual([
    '0 rows',
    '1 row',
    '999 rows',
    '1,234,567 rows',
  ]);
  expect([0.1 + 0.2, 123456, 2 / 3].map((value) => rounded(value))).toEqual(['0.3', '123500', '0.6667']);
});
