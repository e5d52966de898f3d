import { expect, test } from 'vitest';
import { near } from '../analysis/near.js';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { select } from '../support/tables.js';

onEveryEngine('many clusters', (context) => {
  test.each([
    ['norm_euclidean', undefined],
    ['manhattan', undefined],
    ['mahalanobis', 'species:ignore; island:ignore; sex:ignore'],
  ])('give rows with gaps the same %s distances in memory as in the engine', async (distance, incolumn) => {
    const { db } = context;
    await loadDataset(db, 'penguins');
    await db.kmeans({ model: 'm', intable: 'penguins', id: 'id', k: 110, maxiter: 2, distance, incolumn });
    await db.query(`CREATE TABLE gaps AS SELECT * FROM penguins`);
    await db.query('UPDATE gaps SET body_mass_g = NULL WHERE id % 3 = 0');
    const scored = async (execution) => {
      await db.predict({ model: 'm', intable: 'gaps', outtable: 'o', execution, replace: true });
      const { columns } = await db.query('SELECT * FROM o');
      return [columns, await select(db, 'SELECT * FROM o ORDER BY id')];
    };
    const [columns, rows] = await scored('pushdown');
    expect(new Set(rows.map(([, cluster]) => cluster)).size).toBeGreaterThan(50);
    for (const execution of ['memory', 'auto']) expect(await scored(execution)).toEqual([columns, near(rows, 10)]);
  });
});
