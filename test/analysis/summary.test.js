import { expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, tableNames } from '../support/tables.js';
import { near } from './near.js';

const MOMENTS = 'average, variance, stddev, skewness, kurtosis, minimum, maximum';
const COUNTS = 'distinctvalues, mostfrequentvalue, mostfrequentcases, nonmissingcases, missing';

onEveryEngine('SUMMARY1000', (context) => {
  const summarise = (keys) => context.db.summary1000({ intable: 't', outtable: 's', replace: true, ...keys });
  const figuresOf = async (type, values, columns, incolumn) => {
    await createTable(
      context.db,
      't',
      `x ${type}`,
      values.map((value) => [value]),
    );
    await summarise({ incolumn });
    return (await select(context.db, `SELECT ${columns} FROM s`))[0];
  };

  test('gives what Db2 prints for the sepal length of iris', async () => {
    const { db } = context;
    await loadDataset(db, 'iris', 't');
    expect((await summarise()).rows).toEqual([{ NUMCOLS: 6 }]);
    // Db2's skewness and kurtosis part from the exact figures in their eleventh digit.
    const variance = 0.685693512304251;
    const moments = [5.84333333333333, variance, Math.sqrt(variance), 0.310712143882673, -0.589744162604638, 4.3, 7.9];
    const sepalLength = (table) => select(db, `SELECT * FROM ${table} WHERE columnname = 'sepal_length'`);
    expect(await sepalLength('s')).toEqual(near([['sepal_length', 35, '5', 10, ...moments, 150, 0]], 10));
    expect(await sepalLength('s_num')).toEqual(near([['sepal_length', 2, 150, ...moments, 0]], 10));
    expect(await select(db, 'SELECT * FROM s_char')).toEqual([['species', 3, 'setosa', 50, 150, 0]]);
  });

  test.each([
    [1e15, 1],
    [-1e15, 1],
    [0, 1e100],
    [0, 1e-100],
  ])('moments survive an offset of %s and a scale of %s', async (offset, scale) => {
    // The deviations are -2, -1, -1 and 4, whose powers add up to 22, 54 and 274.
    const values = [0, 1, 1, 6].map((x) => offset + x * scale);
    const variance = 22 / 3;
    const shape = [18 / variance ** 1.5, 274 / 3 / variance ** 2 - 3];
    expect(await figuresOf('FLOAT8', values, MOMENTS)).toEqual(
      near([offset + 2 * scale, variance * scale ** 2, Math.sqrt(variance) * scale, ...shape, values[0], values[3]]),
    );
  });

  test('a figure that is undefined or too large is NULL', async () => {
    expect(await figuresOf('FLOAT8', [0.1, 0.1, 0.1], MOMENTS)).toEqual([0.1, 0, 0, null, null, 0.1, 0.1]);
    expect(await figuresOf('INTEGER', [7], MOMENTS)).toEqual([7, null, null, null, null, 7, 7]);
    expect(await figuresOf('FLOAT8', [-1e308, 1e-300, 1e308], 'variance, stddev')).toEqual(near([null, 1e308]));
    for (const values of [[], [null]]) {
      expect(await figuresOf('INTEGER', values, `${MOMENTS}, ${COUNTS}`)).toEqual([
        ...Array(7).fill(null),
        0,
        null,
        0,
        0,
        values.length,
      ]);
    }
  });

  test.each([
    ['FLOAT8', [1, 2, 'Infinity', '-Infinity', 'NaN', null], [2, '1', 1, 2, 4]],
    ['FLOAT8', [-1, 0, '-0'], [2, '0', 2, 3, 0]],
    ['REAL', [0.1, 0.1, 2], [2, '0.1', 2, 3, 0]],
    ['INTEGER', [10, 9], [2, '9', 1, 2, 0]],
    ['BIGINT', ['9007199254740992', '9007199254740993', '9007199254740993'], [2, '9007199254740993', 2, 3, 0]],
    ['DECIMAL(9,3)', [1.5, 1.5, 1, null], [2, '1.5', 2, 3, 1]],
    ['TEXT', ['a', 'B', 'b', 'a ', null], [4, 'B', 1, 4, 1]],
    ['TEXT', ['', '', 'a'], [2, '', 2, 3, 0]],
    ['DATE', ['2024-02-01', '2024-01-31', null], [2, '2024-01-31', 1, 2, 1]],
    ['TIMESTAMP', ['2024-01-31 13:05:00'], [1, '2024-01-31T13:05:00Z', 1, 1, 0]],
  ])('counts %s values %j, and a tie goes to the lowest', async (type, values, expected) => {
    expect(await figuresOf(type, values, COUNTS)).toEqual(expected);
  });

  test('incolumn chooses columns and their types', async () => {
    const { db } = context;
    await createTable(db, 't', '"a,b" INTEGER, "it\'s" TEXT, missing DATE', [
      [1, '1', '1970-01-02'],
      [2, '1.0', '1970-01-04'],
    ]);
    const chosen = async (incolumn) => {
      await summarise({ incolumn });
      return (await select(db, 'SELECT columnname, average, distinctvalues FROM s')).sort();
    };
    expect(await chosen("IT'S")).toEqual([["it's", null, 2]]);
    expect(await chosen("it's|missing:ignore")).toEqual([['a,b', 1.5, 2]]);
    expect(await chosen('"a,b":nom; it\'s|missing:cont')).toEqual([
      ['a,b', null, 2],
      ["it's", 1, 1],
      ['missing', 2 * 86400, 2],
    ]);
    expect((await failure(chosen('"a,b"|it\'s|missing:ignore'))).code).toBe('INVALID_PARAMETER');
    expect((await failure(figuresOf('TEXT', ['one'], COUNTS, 'x:cont'))).code).toBe('INVALID_DATA');
  });

  test('DROP_SUMMARY1000 drops a summary, whatever is left of it', async () => {
    const { db } = context;
    await createTable(db, 't', 'x INTEGER', [[1]]);
    await summarise({ outtable: '"My.Summary"' });
    expect((await db.dropSummary1000({ intable: '"My.Summary"' })).rows).toEqual([{ NUMTABLES: 3 }]);
    await summarise();
    await db.query('DROP TABLE s');
    expect((await db.dropSummary1000({ intable: 'S' })).rows).toEqual([{ NUMTABLES: 2 }]);
    expect((await failure(db.dropSummary1000({ intable: 's' }))).code).toBe('TABLE_NOT_FOUND');
    expect(await tableNames(db)).toEqual(['t']);
  });

  test('a table that is no summary is neither dropped nor replaced', async () => {
    const { db } = context;
    await createTable(db, 't', 'x INTEGER', [[1]]);
    await summarise();
    expect((await failure(summarise({ replace: false }))).code).toBe('TABLE_EXISTS');
    await createTable(db, 's_num', 'mine INTEGER', [[1]]);
    expect((await failure(summarise())).code).toBe('TABLE_EXISTS');
    expect((await failure(db.dropSummary1000({ intable: 't' }))).code).toBe('INVALID_PARAMETER');
    expect(await db.dropSummary1000({ intable: 's' })).toMatchObject({
      rows: [{ NUMTABLES: 2 }],
      notices: [expect.stringContaining('s_num is not a table that SUMMARY1000 wrote')],
    });
    expect(await tableNames(db)).toEqual(['s_num', 't']);
  });
});

onEngines(['duckdb', 'postgres'], 'SUMMARY1000', (context) => {
  test('lists are passed over unless named, and infinite dates are missing', async () => {
    const { db } = context;
    await createTable(db, 't', 'list INTEGER[], day DATE', [
      [null, 'infinity'],
      [null, '2024-01-31'],
    ]);
    expect((await failure(db.summary1000({ intable: 't', outtable: 's', incolumn: 'list' }))).code).toBe(
      'UNSUPPORTED_TYPE',
    );
    expect((await db.summary1000({ intable: 't', outtable: 's' })).notices).toEqual([
      expect.stringContaining('Passed over list'),
    ]);
    expect(await select(db, 'SELECT * FROM s_char')).toEqual([['day', 1, '2024-01-31', 1, 1, 1]]);
  });
});

onEngines(['duckdb'], 'SUMMARY1000', (context) => {
  test('a collation that ignores case does not merge values', async () => {
    await createTable(context.db, 't', 'x TEXT COLLATE NOCASE', [['a'], ['A'], ['b'], ['b']]);
    await context.db.summary1000({ intable: 't', outtable: 's' });
    expect(await select(context.db, `SELECT ${COUNTS} FROM s`)).toEqual([[3, 'b', 2, 4, 0]]);
  });
});
