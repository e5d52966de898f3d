import { test } from 'vitest';
import { expectPageToRun } from '../support/pages.js';

test(
  'the tutorial prints what it shows',
  () => expectPageToRun('docs/starting/tutorial.md', { db: 'birds.duckdb' }),
  300_000,
);

test.each([
  'docs/data/preparing-data.md',
  'docs/data/correlation.md',
  'docs/data/measuring.md',
  'docs/models/ensembles.md',
  'docs/models/importing.md',
  'docs/models/trees.md',
  'docs/models/naive-bayes.md',
  'docs/data/binning.md',
  'docs/models/linear.md',
  'docs/models/kmeans.md',
  'docs/models/scoring.md',
  'docs/models/contributions.md',
  'docs/models/judging.md',
  'docs/models/tuning.md',
  'docs/models/groups.md',
  'docs/models/managing.md',
  'docs/models/drift.md',
])('%s prints what it shows', (page) => expectPageToRun(page));
