import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { select } from '../support/tables.js';

onEngines(['postgres'], 'a table near the limit of columns', (context) => {
  test('k-means with 1,500 inputs runs in the engine, and as a view', async () => {
    const { db } = context;
    const inputs = Array.from({ length: 1500 }, (_, at) => `(i % 2 * 50 + i * ${at} % 7)::int2 AS c${at}`);
    await db.query(`CREATE TABLE wide AS SELECT i AS id, ${inputs} FROM generate_series(1, 12) AS i`);
    await db.kmeans({ model: 'k', intable: 'wide', id: 'id', k: 2, maxiter: 2, execution: 'pushdown' });
    await db.predictKmeans({ model: 'k', intable: 'wide', outtable: 'o', view: true });
    const clusters = 'SELECT count(*), count(DISTINCT id % 2) FROM o GROUP BY cluster_id';
    expect((await select(db, clusters)).flat()).toEqual([6, 1, 6, 1]);
  });
});
