import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, numbered, select } from '../support/tables.js';

const COLUMNS = 'id INTEGER, day DATE, flag BOOLEAN, rate FLOAT8, x FLOAT8, absent TEXT, y BOOLEAN';
const ROWS = numbered(
  Array.from({ length: 60 }, (_, n) => [
    `2024-01-${10 + (n % 20)}`,
    n % 3 === 0,
    [0.1, 2, 1e21, null][n % 4],
    n,
    null,
    n >= 30,
  ]),
);
const KEYS = 'model=m, intable=t, id=id, target=y, incolumn=rate:nom, replace=true';

onEveryEngine('naive Bayes on inputs of many types', (context) => {
  test('gives the same probabilities in memory and in the engine, with many bins', async () => {
    const { db } = context;
    await createTable(db, 't', COLUMNS, ROWS);
    const scores = [];
    for (const execution of ['memory', 'pushdown']) {
      await db.query(`CALL IDAX.NAIVEBAYES('${KEYS}, bins=100, execution=${execution}')`);
      await db.predict({ model: 'm', intable: 't', outtable: execution, positive: true, execution });
      scores.push(await select(db, `SELECT class, score FROM ${execution} ORDER BY id`));
    }
    // The first row's odds are 1/2 by day, 1 by flag, (7/22) / (8/23) by rate and 1/2 by x, which makes 161 to 704.
    expect(scores[0][0]).toEqual([false, expect.closeTo(161 / 865, 10)]);
    expect(scores[1]).toEqual(scores[0].map(([label, score]) => [label, expect.closeTo(score, 12)]));
  });

  test('can be cross-validated', async () => {
    const { db } = context;
    await createTable(db, 't', COLUMNS, ROWS);
    const { rows } = await db.query(
      `CALL IDAX.CROSS_VALIDATION('modelType=NAIVEBAYES, ${KEYS}, disc=em, folds=3, seed=1')`,
    );
    // x alone parts the classes, so only rows next to the limit can be wrong.
    expect(Object.values(rows[0])[0]).toBeGreaterThan(0.9);
  });
});
