import { expect, test } from 'vitest';
import { rowsIn } from '../ensembles/scored-rows.js';
import { onEngines } from '../support/engines.js';
import { createTable, failure, numbered } from '../support/tables.js';
import { lightgbmDocument, lightgbmTree } from './documents.js';

const SCORING = { model: 'm', intable: 't', outtable: 'scored' };

onEngines(['duckdb'], 'a large imported model', (context) => {
  const createRows = (values) => createTable(context.db, 't', 'id INTEGER, x FLOAT8', numbered(values.map((x) => [x])));
  const scores = async () => (await rowsIn(context.db, 'scored')).map(([, score]) => score);

  test('scores with 2,000 trees of 255 leaves', async () => {
    const { db } = context;
    await createRows([0, 17.5, 17.6, null]);
    await db.importModel({ model: 'm', json: lightgbmDocument(Array(2000).fill(lightgbmTree(255))) });
    await db.predict(SCORING);
    expect(await scores()).toEqual([0, 17, 18, 254].map((leaf) => 2000 * leaf));
  });

  test('scores in memory with a tree that is too deep for SQL', async () => {
    const { db } = context;
    await createRows([3, 200, 1000]);
    await db.importModel({ model: 'm', json: lightgbmDocument([lightgbmTree(255, { isChain: true })]) });
    await db.predict(SCORING);
    expect(await scores()).toEqual([3, 200, 254]);
    expect((await db.printModel({ model: 'm', tree: 1, format: 'rules' })).rows).toHaveLength(255);
    expect((await failure(db.predict({ ...SCORING, view: true, replace: true }))).message).toMatch(
      /62 levels.*scores the rows in memory/,
    );
  });
});
