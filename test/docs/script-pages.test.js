import { test } from 'vitest';
import { expectPageToRun } from '../support/pages.js';

test('the page on blocks prints what it shows', () => expectPageToRun('docs/blocks.md'));

test('the nightly job gathers, retrains and rescores', () => expectPageToRun('docs/jobs.md', { db: 'birds.duckdb' }));
