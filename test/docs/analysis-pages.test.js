import { test } from 'vitest';
import { expectPageToRun } from '../support/pages.js';

test('the tutorial prints what it shows', () => expectPageToRun('docs/tutorial.md', { db: 'birds.duckdb' }));

test.each(['docs/preparing-data.md', 'docs/measuring.md'])('%s prints what it shows', (page) => expectPageToRun(page));
