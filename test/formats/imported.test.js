// An imported model as it was first stored: with its origin, two readings and a link that our trainers lack.
import { expect, test } from 'vitest';
import { rowsIn } from '../ensembles/scored-rows.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, numbered } from '../support/tables.js';
import { fixture } from './format-1.js';

/** `x`, `code`, and the sum of the leaves. The first tree tests x <= 0.5, and the second whether the code is 1. */
const ROWS = [
  [-1, 0, 1],
  [0, 1.5, 1],
  [null, -3, 2],
  [0.25, 1, 0],
];

onEveryEngine('the document of an imported model in format 1', (context) => {
  test('is imported and scores as it did when written', async () => {
    const { db } = context;
    await db.importModel({ json: fixture('imported.json') });
    await createTable(db, 't', 'id INTEGER, x FLOAT8, code FLOAT8, total INTEGER', numbered(ROWS));
    await db.predict({ model: 'imported', intable: 't', outtable: 'scored' });
    expect(await rowsIn(db, 'scored')).toEqual(numbered(ROWS.map(([, , total]) => [total ** 2])));
  });
});
