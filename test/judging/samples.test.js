import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable } from '../support/tables.js';

onEveryEngine('the sample of a large test table', (context) => {
  test('is fair when rows repeat and no id tells them apart', async () => {
    const { db } = context;
    const rows = Array.from({ length: 200 }, (_, id) => [id, id % 2, (id >> 1) % 2, id % 2]);
    await createTable(db, 't', 'id INTEGER, a INTEGER, b INTEGER, y INTEGER', rows);
    await db.regtree({ model: 'm', intable: 't', id: 'id', target: 'y' });
    const copies = 't.a AS a, t.b AS b, t.y AS y FROM t CROSS JOIN t AS other';
    await db.query(`CREATE VIEW nameless AS SELECT ${copies}`);
    await db.query(`CREATE VIEW alike AS SELECT 1 AS id, ${copies}`);
    for (const intable of ['nameless', 'alike']) {
      const { rows: found, notices } = await db.importance({ model: 'm', intable });
      expect(notices.join()).toMatch(/a sample of (19,[5-9]|20,[0-4])\d\d of the 40,000 rows/);
      // Shuffling a makes half of the predictions wrong by 1.
      expect(found).toEqual([
        { COLUMNNAME: 'a', IMPORTANCE: expect.closeTo(Math.SQRT1_2, 1) },
        { COLUMNNAME: 'b', IMPORTANCE: 0 },
      ]);
    }
  });
});
