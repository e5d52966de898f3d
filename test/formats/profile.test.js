import { expect, test } from 'vitest';
import { createCustomers, driftOf, psi } from '../drift/support.js';
import { onEveryEngine } from '../support/engines.js';
import { failure } from '../support/tables.js';
import { createBirds, fixture, MODELS } from './format-1.js';

onEveryEngine('DRIFT on format 1', (context) => {
  test('compares with a stored profile', async () => {
    const { db } = context;
    await db.importModel({ json: fixture('profile.json') });
    await createCustomers(db, 'after', ({ id, plan }) => ({ plan: id % 2 === 0 && plan === 'a' ? 'c' : plan }));
    const indexes = [0, expect.closeTo(psi([0.5, 0.2], [0.25, 0.45]), 12), 0];
    expect((await driftOf(db)).rows.map(({ PSI }) => PSI)).toEqual(indexes);
  });

  test.each(MODELS)('needs basetable for a $algorithm model from before profiles', async ({ model }) => {
    const { db } = context;
    await db.importModel({ json: fixture(`${model}.json`) });
    await createBirds(db);
    expect((await failure(db.drift({ model, intable: 'birds' }))).code).toBe('MISSING_PARAMETER');
    const { rows } = await db.drift({ model, intable: 'birds', basetable: 'birds' });
    expect([...new Set(rows.map(({ PSI }) => PSI)), rows.at(-1).COLUMNNAME]).toEqual([0, '(prediction)']);
  });
});
