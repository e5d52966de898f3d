import { test } from 'vitest';
import { expectPageToRun } from '../support/pages.js';

test('the page on blocks prints what it shows', () => expectPageToRun('docs/maintenance/blocks.md'));

test('the page on values prints what it shows', () => expectPageToRun('docs/maintenance/values.md'));

test('the page on expressions prints what it shows', () => expectPageToRun('docs/maintenance/expressions.md'));

test('the page on handlers prints what it shows', () => expectPageToRun('docs/maintenance/handlers-and-cursors.md'));

test('the nightly job gathers, retrains and rescores', () =>
  expectPageToRun('docs/maintenance/jobs.md', { db: 'birds.duckdb' }));

test('the page on stored routines prints what it shows', () => expectPageToRun('docs/maintenance/stored-routines.md'));
