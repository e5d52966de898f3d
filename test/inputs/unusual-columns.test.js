import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select } from '../support/tables.js';
import { call, contents } from './support.js';

const FOREST = 'model=m, intable=t, target=y, numtrees=1, maxdepth=3, minleaf=1';

async function expectSameAsDuckDb(db, columns, rows) {
  const reference = await connect(':memory:');
  try {
    for (const [each, ordered] of [
      [reference, rows],
      [db, rows.toReversed()],
    ]) {
      await createTable(each, 't', columns, ordered);
      await call(each, 'REGFOREST', FOREST);
    }
    const nodes = 'SELECT * FROM m_nodes ORDER BY 1, 2';
    expect(await select(db, nodes)).toEqual(await select(reference, nodes));
  } finally {
    await reference.close();
  }
}

onEveryEngine('ids that are derived from values', (context) => {
  test('are the same for every type', async () => {
    const rows = Array.from({ length: 60 }, (_, at) => [
      at % 5 ? at % 2 === 0 : null,
      `2024-01-${10 + (at % 7)}`,
      `2024-01-31 10:00:${10 + (at % 3)}`,
      (at % 4) * 1.25,
      (at % 6) / 8,
      ['é', '', 'E', null][at % 4],
      at % 9,
    ]);
    await expectSameAsDuckDb(
      context.db,
      'b BOOLEAN, d DATE, s TIMESTAMP, c DECIMAL(6,2), r REAL, w TEXT, y BIGINT',
      rows,
    );
  });
});

onEngines(['duckdb', 'postgres'], 'ids that are derived from values', (context) => {
  test('take more columns than a function has arguments', async () => {
    const names = [...Array.from({ length: 110 }, (_, at) => `c${at}`), 'y'];
    const rows = Array.from({ length: 12 }, (_, row) => names.map((_, at) => (row * (at + 1)) % 13));
    await expectSameAsDuckDb(context.db, names.map((name) => `${name} INTEGER`).join(', '), rows);
  });

  test('leave an empty table to the usual error, and its scores empty', async () => {
    const { db } = context;
    await createTable(db, 't', 'x INTEGER, y INTEGER', [
      [1, 1],
      [2, 2],
    ]);
    await call(db, 'REGFOREST', FOREST);
    const nothing = 'intable=(SELECT * FROM t WHERE x > 2)';
    expect(await failure(call(db, 'REGFOREST', `model=e, ${nothing}, target=y`))).toMatchObject({ code: 'NO_ROWS' });
    expect((await call(db, 'PREDICT', `model=m, ${nothing}, outtable=o`)).rows).toEqual([{ NUMRECORDS: 0 }]);
    expect(await select(db, 'SELECT x, y, class FROM o')).toEqual([]);
  });
});

onEngines(['duckdb', 'postgres'], 'kept columns', (context) => {
  test('may be lists, and pass through a tree that is too large for a CASE', async () => {
    const { db } = context;
    await db.query(
      `CREATE TABLE t AS SELECT x, x * 2 AS y, ARRAY[x, -x] AS "a, b" FROM generate_series(1, 3100) AS s (x)`,
    );
    const grown = await call(
      db,
      'REGTREE',
      'model=m, intable=t, target=y, incolumn="a, b":ignore, minsplit=2, minimprove=0.00001, maxdepth=20',
    );
    expect(grown.rows).toEqual([{ NUMNODES: 6199 }]);
    await db.query('DELETE FROM t WHERE x NOT IN (5, 7)');
    for (const view of [true, false]) {
      await call(db, 'PREDICT', `model=m, intable=t, outtable=o_${view}, view=${view}`);
      expect(await contents(db, `o_${view}`)).toEqual({
        names: ['x', 'y', 'a, b', 'class'],
        rows: [5, 7].map((x) => [x, 2 * x, [x, -x], 2 * x]),
      });
    }
  });
});
