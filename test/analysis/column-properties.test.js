import { beforeEach, expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select } from '../support/tables.js';

onEveryEngine('column properties', (context) => {
  const describe = (keys) => context.db.columnProperties({ intable: 't', outtable: 'p', ...keys });
  const set = (incolumn) => context.db.setColumnProperties({ intable: 't', colPropertiesTable: 'p', incolumn });
  const stored = (columns) => select(context.db, `SELECT ${columns} FROM p ORDER BY colno`);

  beforeEach(() =>
    createTable(
      context.db,
      't',
      'id INTEGER, x FLOAT8, "it\'s" TEXT, price DECIMAL(9,2), y TEXT',
      numbered([
        [1, '2', 1, 'a'],
        [3, '4', 1, 'b'],
        ['NaN', 'n/a', 1, 'b'],
        [null, null, 1, null],
      ]),
    ),
  );

  test('COLUMN_PROPERTIES writes and returns a row for each column', async () => {
    const { columns, rows } = await describe({ incolumn: 'id:id; y:target; price:nom:ignore' });
    expect(columns.join()).toBe(
      'COLNO,NAME,SQLTYPE,LENGTH,SCALE,TYPE,ROLE,WEIGHT,CARDINALITY,MINIMUM,MAXIMUM,MEAN,VARIANCE,NUMVALID,NUMINVALID,NUMMISSING',
    );
    const expected = [
      [0, 'id', 'INTEGER', 4, 0, 'cont', 'id', 1],
      [1, 'x', 'DOUBLE', 8, 0, 'cont', 'input', 1],
      [2, "it's", 'VARCHAR', null, 0, 'nom', 'input', 1],
      [3, 'price', 'DECIMAL', 9, 2, 'nom', 'ignore', 1],
      [4, 'y', 'VARCHAR', null, 0, 'nom', 'target', 1],
    ].map((row) => [...row, ...Array(8).fill(null)]);
    expect(await stored('*')).toEqual(expected);
    expect(rows.map(Object.values)).toEqual(expected);
    expect((await failure(describe())).code).toBe('TABLE_EXISTS');
  });

  test('withstatistics counts non-finite numbers as missing, and text that is no number as invalid', async () => {
    await describe({ withstatistics: true, incolumn: "it's:cont" });
    expect(await stored('cardinality, minimum, maximum, mean, variance, numvalid, numinvalid, nummissing')).toEqual([
      [4, 1, 4, 2.5, 5 / 3, 4, 0, 0],
      [2, 1, 3, 2, 2, 2, 0, 2],
      [2, 2, 4, 3, 2, 2, 1, 1],
      [1, 1, 1, 1, 0, 4, 0, 0],
      [2, null, null, null, null, 3, 0, 1],
    ]);
  });

  test('SET_COLUMN_PROPERTIES changes what it is told to, and training follows', async () => {
    const { db } = context;
    await describe({ coldefrole: 'ignore', incolumn: 'id:id; price:target', withstatistics: true });
    expect(await set("X; it's:ignore; price:nom; y:target")).toMatchObject({
      rows: [{ NUMCOLS: 3 }],
      notices: ['price was the target, and is now ignored.'],
    });
    expect(await stored('type, role, numvalid')).toEqual([
      ['cont', 'id', 4],
      ['cont', 'input', 2],
      ['nom', 'ignore', 3],
      ['nom', 'ignore', 4],
      ['nom', 'target', 3],
    ]);
    await db.dectree({ model: 'm', intable: 't', colPropertiesTable: 'p', minsplit: 2 });
    expect(await select(db, 'SELECT columnname FROM m_predicates WHERE nodeid = 2')).toEqual([['x']]);
  });

  test('a table made by hand keeps its spelling and gains the rows that it lacks', async () => {
    const { db } = context;
    await createTable(db, 'p', 'columnname TEXT, role TEXT, note TEXT', [['X', 'input', 'mine']]);
    await set("x|it's:ignore");
    const rows = [
      ['X', 'ignore', 'mine'],
      ["it's", 'ignore', null],
    ];
    expect((await select(db, 'SELECT * FROM p')).sort()).toEqual(rows);
    for (const [incolumn, code] of [
      ['id:id; x:nom', 'COLUMN_NOT_FOUND'],
      ['z:ignore', 'COLUMN_NOT_FOUND'],
      ['x|y:target', 'INVALID_PARAMETER'],
    ]) {
      expect((await failure(set(incolumn))).code).toBe(code);
    }
    expect((await select(db, 'SELECT * FROM p')).sort()).toEqual(rows);
  });
});
