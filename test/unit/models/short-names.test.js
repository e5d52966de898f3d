import { expect, test } from 'vitest';
import { shortener } from '../../../src/models/report/short-names.js';

const shortened = (names, most) => names.map(shortener(names, most));

test('a long name loses its middle, and a short one nothing', () => {
  expect(shortened(['monthly_charges_in_2024', 'age'], 12)).toEqual(['monthl…_2024', 'age']);
});

test('names that differ only in the middle keep that part', () => {
  expect(shortened(['survey_answer_1_of_last_year', 'survey_answer_2_of_last_year'], 12)).toEqual([
    '…er_1_of_la…',
    '…er_2_of_la…',
  ]);
});

test('names that differ in places far apart are still told apart', () => {
  const gap = '_'.repeat(30);
  const names = ['aa', 'ab', 'ba', 'bb'].map((letters) => ['', ...letters, ''].join(gap));
  expect(new Set(shortened(names, 12)).size).toBe(4);
});
