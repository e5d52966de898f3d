import { expect, test } from 'vitest';
import { lightgbmDocument, lightgbmTree } from '../importing/documents.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure } from '../support/tables.js';
import { driftOf, psi } from './support.js';

/** It sends the code 1 to the left, and every other to the right. */
const TREE = `${lightgbmTree(2).trimEnd()}\ncat_boundaries=0 1\ncat_threshold=2\n`
  .replace('num_cat=0', 'num_cat=1')
  .replace('threshold=0.5', 'threshold=0')
  .replace('decision_type=8', 'decision_type=1');

const codesBelow = (count) => Array.from({ length: 100 }, (_, at) => [at % count]);

onEveryEngine('DRIFT of an imported model', (context) => {
  test('needs basetable, and takes the codes of a category as its values', async () => {
    const { db } = context;
    await db.importModel({ model: 'm', json: lightgbmDocument([TREE]).replace('[0:1000]', '0:1:2') });
    await createTable(db, 'before', 'x INTEGER', codesBelow(2));
    await createTable(db, 'after', 'x INTEGER', codesBelow(4));
    expect((await failure(driftOf(db))).code).toBe('MISSING_PARAMETER');
    const { rows } = await driftOf(db, { basetable: 'before' });
    expect(rows).toMatchObject([{ UNSEEN: 0.5 }, { PSI: expect.closeTo(psi([0.5, 0.5], [0.25, 0.75]), 12) }]);
  });
});
