// reference/make-figures.py explains how the figures were made.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createNumbered, EXECUTIONS, near, readClusters, weightKeys } from './clusters.js';

const references = JSON.parse(readFileSync(new URL('reference/figures.json', import.meta.url), 'utf8'));
const cases = references.map((reference) => [reference.dataset, reference.settings, reference]);

onEveryEngine("agreement with scikit-learn's Lloyd", (context) => {
  test.each(cases)('%s %j', async (dataset, settings, { inputs, weights, start, clusters }) => {
    const { db } = context;
    await loadDataset(db, dataset, 't');
    await createNumbered(db, 'starts', inputs.map((name) => `${name} FLOAT8`).join(', '), start);
    const columns = { incolumn: inputs.join(';'), coldefrole: 'ignore', ...(await weightKeys(db, weights)) };
    for (const execution of EXECUTIONS) {
      const keys = { model: execution, intable: 't', id: 'id', inittable: 'starts', execution };
      expect((await db.kmeans({ ...keys, ...columns, ...settings })).rows).toEqual([{ NUMCLUSTERS: start.length }]);
      expect(await readClusters(db, inputs, execution), execution).toEqual(near(clusters));
    }
  });
});
