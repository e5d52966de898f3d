import { expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, selectValue, tableNames } from '../support/tables.js';
import { near } from './near.js';

const MIXED = 'id INTEGER, "a,b" FLOAT8, "it\'s" TEXT, day DATE, blank INTEGER';
const MIXED_ROWS = numbered([
  [1, 'a', '2024-01-31', null],
  [2, 'a', '2024-01-31', null],
  [6, 'b', null, null],
  ['NaN', null, null, null],
]);

/** What takes the place of a NULL beside the values. */
async function filler(db, type, values, keys) {
  await createTable(db, 't', `id INTEGER, x ${type}`, numbered([null, ...values].map((value) => [value])));
  await db.imputeData({ intable: 't', outtable: 'filled', replace: true, inColumn: 'x', ...keys });
  return selectValue(db, 'SELECT x FROM filled WHERE id = 1');
}

onEveryEngine('IMPUTE_DATA', (context) => {
  const impute = (keys) => context.db.imputeData({ intable: 't', outtable: 'filled', replace: true, ...keys });

  test('fills the penguins with medians and commonest values by default', async () => {
    await loadDataset(context.db, 'penguins', 't');
    expect((await impute()).rows).toEqual([{ NUMCOLS: 5 }]);
    expect(await select(context.db, 'SELECT * FROM filled WHERE id IN (1, 4) ORDER BY id')).toEqual(
      near([
        [1, 'Adelie', 'Torgersen', 39.1, 18.7, 181, 3750, 'male'],
        [4, 'Adelie', 'Torgersen', 44.45, 17.3, 197, 4050, 'male'],
      ]),
    );
  });

  test.each([
    ['mean', 'FLOAT8', [1, 2, 'Infinity', 'NaN'], 1.5],
    ['mean', 'FLOAT8', [0.1, 0.1, 0.1], 0.1],
    ['mean', 'FLOAT8', [1.5e308, 1.5e308], 1.5e308],
    ['mean', 'INTEGER', [1, 1, 2], 1],
    ['mean', 'INTEGER', [2, 3], 3],
    ['mean', 'INTEGER', [-2, -3], -3],
    ['mean', 'INTEGER', [-2147483648, 2147483647, 31], 10],
    ['mean', 'BIGINT', ['9223372036854775803', '9223372036854775807'], '9223372036854775805'],
    ['mean', 'DECIMAL(9,2)', [1, 1.01], 1.01],
    ['median', 'DECIMAL(9,2)', [-5, 1, 1.01, 9], 1.01],
    ['median', 'INTEGER', [1, 2, 5, 100], 4],
    ['median', 'BIGINT', ['9007199254740992', '9007199254740993', '9007199254740999'], '9007199254740993'],
    ['median', 'FLOAT8', [1, 2, 'Infinity', 'Infinity', 'NaN'], 1.5],
    ['median', 'REAL', [1, 2], 1.5],
    ['freq', 'INTEGER', [10, 9, 10, 9, 1], 9],
    ['freq', 'TEXT', ['a', 'B'], 'B'],
    ['freq', 'TEXT', ["x'); DROP TABLE t; --"], "x'); DROP TABLE t; --"],
    ['freq', 'DATE', ['2024-01-31'], '2024-01-31'],
    ['replace', 'INTEGER', [], -1],
    ['replace', 'TEXT', [], 'missing'],
  ])('the %s of %s %j is %s', async (method, type, values, expected) => {
    expect(await filler(context.db, type, values, { method })).toBe(expected);
  });

  test('a given value goes in whole, or is refused', async () => {
    const given = (type, keys) => filler(context.db, type, [], { method: 'replace', ...keys });
    expect(await given('BIGINT', { numericValue: '9007199254740993' })).toBe('9007199254740993');
    expect(await given('INTEGER', { numericValue: '1e3' })).toBe(1000);
    expect(await given('FLOAT8', { numericValue: '.25' })).toBe(0.25);
    expect(await given('TEXT', { nominalValue: '"Not, a\\b Known"' })).toBe('Not, a\\b Known');
    expect(await given('DATE', { nominalValue: '2024-01-31' })).toBe('2024-01-31');
    for (const [type, keys] of [
      ['INTEGER', { numericValue: 0.5 }],
      ['SMALLINT', { numericValue: 100000 }],
      ['REAL', { numericValue: 1e300 }],
      ['DATE', {}],
    ]) {
      const message = expect.stringMatching(/Column x, of type .* cannot hold/);
      expect(await failure(given(type, keys))).toMatchObject({ code: 'INVALID_PARAMETER', message });
    }
  });

  test('notices tell what was filled and what was left', async () => {
    await createTable(context.db, 't', MIXED, MIXED_ROWS);
    expect(await impute({ method: 'mean', nominalValue: 'x' })).toMatchObject({
      rows: [{ NUMCOLS: 1 }],
      notices: [
        'nominalValue has no effect without method=replace.',
        'Filled 1 missing value of "a,b" with 3.',
        'Left 1 missing value of "it\'s": method=mean does not apply to VARCHAR.',
        'Left 2 missing values of day: method=mean does not apply to DATE.',
        'Left 4 missing values of blank: it has no value to go by.',
      ],
    });
    await impute({ method: 'replace', inColumn: 'blank:ignore' });
    expect(await select(context.db, 'SELECT * FROM filled WHERE id = 4')).toEqual([[4, -1, 'missing', null, null]]);
    await impute({ inColumn: '"a,b":nom' });
    expect(await select(context.db, 'SELECT * FROM filled WHERE id = 4')).toEqual([[4, 1, null, null, null]]);
  });

  test('an empty table gives an empty copy', async () => {
    await createTable(context.db, 't', MIXED, []);
    expect((await impute()).rows).toEqual([{ NUMCOLS: 0 }]);
    expect(await select(context.db, 'SELECT * FROM filled')).toEqual([]);
  });

  test('each refusal writes nothing', async () => {
    await createTable(context.db, 't', MIXED, MIXED_ROWS);
    for (const [keys, code] of [
      [{ method: 'mean', inColumn: 'day' }, 'UNSUPPORTED_TYPE'],
      [{ method: 'median', inColumn: 'id:nom' }, 'UNSUPPORTED_TYPE'],
      [{ method: 'mode' }, 'INVALID_PARAMETER'],
      [{ numericValue: 'many' }, 'INVALID_PARAMETER'],
      [{ inColumn: 'days' }, 'COLUMN_NOT_FOUND'],
      [{ outtable: 't' }, 'INVALID_PARAMETER'],
    ]) {
      expect((await failure(impute(keys))).code).toBe(code);
    }
    expect(await tableNames(context.db)).toEqual(['t']);
  });
});

onEngines(['duckdb', 'postgres'], 'IMPUTE_DATA in place', (context) => {
  test('changes the missing cells and keeps the table, with its key and its views', async () => {
    const { db } = context;
    await createTable(db, 't', `${MIXED}, PRIMARY KEY (id)`, MIXED_ROWS);
    await db.query('CREATE VIEW v AS SELECT * FROM t');
    expect((await db.imputeData({ intable: 't' })).rows).toEqual([{ NUMCOLS: 3 }]);
    expect(await select(db, 'SELECT * FROM v WHERE id > 2 ORDER BY id')).toEqual([
      [3, 6, 'b', '2024-01-31', null],
      [4, 2, 'a', '2024-01-31', null],
    ]);
    expect((await db.imputeData({ intable: 't' })).rows).toEqual([{ NUMCOLS: 0 }]);
    await failure(db.query('INSERT INTO t (id) VALUES (1)'));
  });

  test('fills the rows and columns that a simple view shows, from their own values', async () => {
    const { db } = context;
    const rows = [
      [1, 2, 1],
      [2, 4, null],
      [3, null, 1],
      [4, 100, 1],
      [5, null, null],
    ];
    await createTable(db, 't', 'id INTEGER, a INTEGER, b INTEGER', rows);
    await db.query('CREATE VIEW v (k, b) AS SELECT id, x.a, b + 1 AS c FROM t x WHERE id < 3 OR x.id = 3 ORDER BY id');
    const filled = await db.imputeData({ intable: 'v', method: 'mean' });
    expect(filled.rows).toEqual([{ NUMCOLS: 1 }]);
    expect(filled.notices.join()).toContain('Left 1 missing value of c');
    expect(await select(db, 'SELECT * FROM t ORDER BY id')).toEqual(rows.with(2, [3, 3, 1]));
    await db.query('CREATE VIEW whole AS SELECT * FROM t');
    await db.query("CALL IDAX.IMPUTE_DATA('intable=whole, method=replace, inColumn=a;b;')");
    expect(await select(db, 'SELECT * FROM t WHERE id = 5')).toEqual([[5, -1, -1]]);
  });

  test('refuses a view whose rows are not those of one table', async () => {
    const { db } = context;
    await createTable(db, 't', 'id INTEGER, a INTEGER', [
      [1, 2],
      [2, null],
    ]);
    const queries = [
      'DISTINCT a FROM t',
      'a FROM t GROUP BY a',
      'a FROM t ORDER BY id LIMIT 2',
      't.a FROM t JOIN t u USING (id)',
      't.a FROM t, t u',
      'a FROM t WHERE id > 0 UNION ALL SELECT 1',
      'max(a) AS a FROM t',
    ];
    for (const [at, query] of queries.entries()) {
      await db.query(`CREATE VIEW v${at} AS SELECT ${query}`);
      expect((await failure(db.imputeData({ intable: `v${at}` }))).message).toContain('outtable');
    }
  });

  test('changes no column when one is refused', async () => {
    const { db } = context;
    await createTable(db, 't', MIXED, MIXED_ROWS);
    await failure(db.imputeData({ intable: 't', method: 'replace', numericValue: 0.5 }));
    expect(await select(db, 'SELECT "it\'s" FROM t WHERE id = 4')).toEqual([[null]]);
  });

  test('booleans and enums keep their types', async () => {
    const { db } = context;
    await db.query("CREATE TYPE mood AS ENUM ('sad', 'glad')");
    expect(await filler(db, 'BOOLEAN', [true, true, false])).toBe(true);
    expect(await filler(db, 'mood', ['sad', 'glad'])).toBe('glad');
    expect((await failure(filler(db, 'mood', [], { method: 'replace' }))).message).toContain("cannot hold 'missing'");
  });
});

onEngines(['postgres'], 'IMPUTE_DATA', (context) => {
  test('refuses text that a cast would cut short, and takes NaN in a NUMERIC as missing', async () => {
    const { db } = context;
    expect((await failure(filler(db, 'VARCHAR(3)', [], { method: 'replace' }))).message).toContain("become 'mis'");
    expect(await filler(db, 'NUMERIC(9,2)', [1, 2, 'NaN'], { method: 'mean' })).toBe(1.5);
    expect(await filler(db, 'NUMERIC', [1, 1.125, 'NaN'])).toBe(1.0625);
  });
});

onEngines(['clickhouse'], 'IMPUTE_DATA in place', (context) => {
  test('is refused, with the way out', async () => {
    await createTable(context.db, 't', MIXED, MIXED_ROWS);
    const message = expect.stringContaining('outtable');
    expect(await failure(context.db.imputeData({ intable: 't' }))).toMatchObject({ code: 'NOT_SUPPORTED', message });
  });
});
