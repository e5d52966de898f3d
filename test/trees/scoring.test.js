import { expect, test } from 'vitest';
import { loadDataset, readDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, selectValue } from '../support/tables.js';

const KEYS = { model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2 };
const SCORE = { model: 'm', intable: 't', outtable: 'o' };

onEveryEngine('scoring', (context) => {
  // Old ClickHouse has whole seconds only.
  const nextMoment = context.engine.modern === false ? '01' : '00.5';

  test('prob, outtableprob and var describe the leaf', async () => {
    const { db } = context;
    await createTable(
      db,
      't',
      'id INTEGER, x INTEGER, y INTEGER',
      numbered([
        [1, 10],
        [1, 10],
        [1, 10],
        [1, 2],
        [2, 7],
      ]),
    );
    await db.dectree(KEYS);
    await db.predictDectree({ ...SCORE, prob: true, outtableprob: 'p' });
    expect(await select(db, 'SELECT * FROM o WHERE id > 3 ORDER BY id')).toEqual([
      [4, 10, 0.75],
      [5, 7, 1],
    ]);
    expect(await select(db, 'SELECT class, prob FROM p WHERE id = 1 ORDER BY 1')).toEqual([
      [2, 0.25],
      [7, 0],
      [10, 0.75],
    ]);
    await db.regtree({ ...KEYS, minimprove: 0.001, replace: true });
    await db.predictRegtree({ ...SCORE, var: true, replace: true });
    expect(await select(db, 'SELECT * FROM o WHERE id > 3 ORDER BY id')).toEqual([
      [4, 8, 12],
      [5, 7, 0],
    ]);
  });

  test.each([
    ['BOOLEAN', ['false', 'true'], 'false'],
    ['REAL', ['0.1', '0.7'], '0.1'],
    ['FLOAT8', ['-0', '1e21'], '0'],
    ['DECIMAL(4,3)', ['0.5', '2'], '0.5'],
    ['BIGINT', ['9007199254740993', '19007199254740992'], '9007199254740993'],
    ['DATE', ['1999-12-31', '2024-02-29'], '1999-12-31'],
    ['TIME', ['08:00:00.25', '09:00:00'], '08:00:00.25'],
    ['TIMESTAMP', ['2024-01-01 10:00:00', `2024-01-01 10:00:${nextMoment}`], '2024-01-01T10:00:00Z'],
    ['TIMESTAMPTZ', ['2024-01-01 10:00:00+05', '2024-01-01 09:00:00+00'], '2024-01-01T05:00:00Z'],
    [
      'UUID',
      ['0000000A-0000-0000-0000-000000000000', 'f000000a-0000-0000-0000-000000000000'],
      '0000000a-0000-0000-0000-000000000000',
    ],
  ])('%s has one canonical text, and classes keep the type', async (type, values, lowest) => {
    const { db } = context;
    await createTable(db, 't', `id INTEGER, x ${type}, y ${type}`, numbered(values.map((value) => [value, value])));
    await db.dectree({ ...KEYS, coldeftype: 'nom' });
    await db.predictDectree(SCORE);
    expect(await selectValue(db, 'SELECT value FROM m_predicates WHERE nodeid = 2')).toBe(lowest);
    expect(await selectValue(db, 'SELECT count(*) FROM o JOIN t USING (id) WHERE class = y')).toBe(2);
    const [first] = (await db.query('SELECT x FROM t ORDER BY id')).rows;
    expect((await db.loadModel('m')).predict(first)).toBe(lowest);
  });

  test('dates and text can be continuous', async () => {
    const { db } = context;
    const rows = [
      ['1970-01-02', '10', 'a'],
      ['1970-01-04', '9', 'b'],
      ['1970-01-04', ' 1e2', 'c'],
    ];
    await createTable(db, 't', 'id INTEGER, day DATE, amount TEXT, y TEXT', numbered(rows));
    await db.dectree({ ...KEYS, incolumn: 'day|amount:cont' });
    const thresholds = await select(
      db,
      "SELECT value FROM m_predicates WHERE operator = 'lessOrEqual' ORDER BY nodeid",
    );
    expect(thresholds.flat()).toEqual([String(2 * 86_400), '54.5']);
  });

  test('only the columns that the tree uses are needed, and loadModel agrees with the engine', async () => {
    const { db } = context;
    await loadDataset(db, 'penguins', 't');
    await db.dectree({ ...KEYS, target: 'sex', maxdepth: 6 });
    await db.predictDectree(SCORE);
    const model = await db.loadModel('m');
    const scored = await select(db, 'SELECT class FROM o ORDER BY id');
    expect(readDataset('penguins').rows.map((row) => model.predict(row))).toEqual(scored.flat());

    await db.dectree({ ...KEYS, target: 'species', maxdepth: 2, replace: true });
    await db.query(
      'CREATE VIEW slim AS SELECT id AS tag, flipper_length_mm FROM t; CREATE VIEW bare AS SELECT id FROM t',
    );
    expect((await db.predictDectree({ model: 'm', intable: 'slim', outtable: 'o2', id: 'tag' })).rows).toEqual([
      { NUMRECORDS: 344 },
    ]);
    const error = await failure(db.predictDectree({ model: 'm', intable: 'bare', outtable: 'o3' }));
    expect(error.message).toContain('the model needs flipper_length_mm');
  });

  test('a tree of over 100,000 nodes scores every training row right', async () => {
    const { db } = context;
    await db.query(`
      CREATE TABLE t AS
      SELECT i AS id, CASE WHEN i > 3 THEN i / 3.0 END AS x, 'k' || i % 3 AS kind, i + (i % 3) * 1000000 AS y
      FROM generate_series(1, 51000) AS g(i)`);
    expect((await db.regtree({ ...KEYS, maxdepth: 62, minimprove: 0.00001 })).rows).toEqual([{ NUMNODES: 101_999 }]);
    await db.predictRegtree(SCORE);
    expect(await selectValue(db, 'SELECT count(*) FROM o JOIN t USING (id) WHERE class = y')).toBe(51_000);
  });
});
