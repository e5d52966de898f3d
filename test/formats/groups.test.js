// A model with groups as it was first stored: a key of two columns, a missing value in it, and a group that failed.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, numbered, select } from '../support/tables.js';

/** The species, sex and bill, and the mass that the model gave when it was written. Never change these. */
const BIRDS = [
  ['Adelie', 'female', 33, 2975],
  ['Adelie', null, 40, 4250],
  ['Gentoo', 'male', null, 5551.5625],
  ['Gentoo', null, 45.35, 4487.5],
  ['Chinstrap', 'female', 46, null],
  ['Emperor', 'male', 80, null],
];

onEveryEngine('the document of a model with groups in format 101', (context) => {
  test('is imported and scores as it did when written', async () => {
    const { db } = context;
    await db.importModel({ json: readFileSync(new URL('format-101-groups.json', import.meta.url), 'utf8') });
    await createTable(db, 't', 'id INTEGER, species TEXT, sex TEXT, bill FLOAT8, mass FLOAT8', numbered(BIRDS));
    await db.predict({ model: 'by_group', intable: 't', outtable: 'scored' });
    expect(await select(db, 'SELECT * FROM scored ORDER BY 1')).toEqual(numbered(BIRDS.map(([, , , mass]) => [mass])));
  });
});
