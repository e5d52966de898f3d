import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DoubleSink } from '../../dist/src/columns/sinks.js';
import {
  BIGINT,
  BOOLEAN,
  columnsOf,
  DATE,
  DOUBLE,
  HUGEINT,
  REAL,
  TIMESTAMP,
  UUID,
  VARCHAR,
} from '../../dist/src/engines/types.js';
import { onEngines } from '../support/engines.js';
import { failure, select } from '../support/tables.js';
import { engineOn } from './support.js';

const TEXTS = [
  "it's",
  'a\\',
  "\\'); DROP TABLE t; --",
  'tab\tand\nline',
  '\0',
  '\\N',
  '',
  '\u{1f333}',
  '$1',
  'x'.repeat(70_000),
];

/** A type, two values of it in order, and the canonical text of the first. */
const TYPES = [
  ['Nullable(UInt8)', '3', '200', '3'],
  ['UInt64', '18446744073709551614', '18446744073709551615', '18446744073709551614'],
  ['Float32', '0.1', '0.7', '0.1'],
  ['Decimal(20, 4)', '-10.5', '100', '-10.5'],
  ['LowCardinality(String)', "'a'", "'b'", 'a'],
  ['LowCardinality(Nullable(String))', "'a'", "'b'", 'a'],
  ['FixedString(3)', "'ab'", "'abc'", 'ab'],
  ["Enum8('z' = 1, 'it''s' = 2)", "'it''s'", "'z'", "it's"],
  [
    'UUID',
    "'0000000a-0000-0000-f000-000000000000'",
    "'f000000a-0000-0000-0000-000000000000'",
    '0000000a-0000-0000-f000-000000000000',
  ],
  ['Date', "'1970-01-01'", "'2100-02-03'", '1970-01-01'],
  ["DateTime('Asia/Tokyo')", "'2024-01-01 08:00:00'", "'2024-01-01 10:00:00'", '2023-12-31T23:00:00Z'],
];
const MODERN_TYPES = [
  ['Bool', 'false', 'true', 'false'],
  ['Date32', "'1901-05-06'", "'2200-01-01'", '1901-05-06'],
  ["DateTime64(3, 'Asia/Tokyo')", "'1960-01-01 09:00:00.25'", "'2024-01-01 10:00:00'", '1960-01-01T00:00:00.25Z'],
  ['Int256', '-5', '7', '-5'],
];

onEngines(['clickhouse'], 'values', (context) => {
  const table = () => ({ schema: context.db.database.name, name: 't' });

  test('doubles keep every bit, as rows, as literals, in results and in scans', async () => {
    const engine = await engineOn(context.db);
    const { dialect } = engine;
    const doubles = [
      5e-324,
      -(2 ** -1022),
      Number.MAX_VALUE,
      1e23,
      ...fc.sample(fc.double({ noNaN: true }), { seed: 1, numRuns: 2000 }),
    ].map((value) => value + 0);
    const columns = columnsOf({ n: BIGINT, x: DOUBLE });
    const rows = doubles.map((value, n) => [n, value]);
    await engine.createTable(table(), columns);
    await engine.insert(table(), columns, rows);
    for (const source of [dialect.table(table()), dialect.inlineTable(columns, rows)]) {
      const sql = `SELECT x FROM ${source} AS t ORDER BY n`;
      expect((await engine.query(sql)).flat()).toEqual(doubles);
      const sink = new DoubleSink(doubles.length);
      await engine.scan(sql, [sink], () => {});
      expect([...sink.values]).toEqual(doubles);
    }
  });

  test('every portable type is written and read back', async () => {
    const engine = await engineOn(context.db);
    const money = { kind: 'decimal', name: 'DECIMAL(30,2)' };
    const columns = columnsOf({ a: BOOLEAN, b: BIGINT, c: HUGEINT, d: money, e: REAL, f: DATE, g: TIMESTAMP, h: UUID });
    const row = [
      true,
      '-9223372036854775808',
      '-99999999999999999999999',
      '-12345678901234567890.05',
      0.5,
      '2099-12-31',
      '2040-02-29 23:59:58',
      '00112233-4455-6677-8899-aabbccddeeff',
    ];
    await engine.createTable(table(), columns);
    await engine.insert(table(), columns, [row, row.map(() => null)]);
    expect(await engine.query(`SELECT * FROM ${engine.dialect.table(table())} ORDER BY b`)).toEqual([
      row,
      row.map(() => null),
    ]);
    const error = await failure(engine.insert(table(), columns, [row.with(5, '1850-01-01')]));
    expect([error.code, error.message]).toEqual(['INVALID_DATA', expect.stringMatching(/1850-01-01.*only dates from/)]);
  });

  test('text stays text in scans and as a bound value', async () => {
    const engine = await engineOn(context.db);
    const source = engine.dialect.inlineTable(
      columnsOf({ s: VARCHAR }),
      [...TEXTS, null].map((text) => [text]),
    );
    const sink = { codes: new Int32Array(TEXTS.length + 1), labels: [] };
    await engine.scan(`SELECT s FROM ${source}`, [sink], () => {});
    expect(sink).toEqual({ codes: Int32Array.from([...TEXTS.keys(), -1]), labels: TEXTS });

    const bound = async (sql, parameters) => (await engine.execute(sql, parameters)).resultSets[0].rows[0];
    const placeholders = TEXTS.map((_, index) => `$${index + 1}`);
    expect(
      await bound(
        `SELECT ${placeholders}`,
        TEXTS.map((value) => ({ value })),
      ),
    ).toEqual(TEXTS);
    const typed = [
      { value: -1 },
      { value: '0.1', type: DOUBLE },
      { value: '2024-01-01 10:00:00+05:00', type: TIMESTAMP },
      { value: null },
    ];
    expect(await bound("SELECT 'a\\' $1' AS `$2`, 5-$1, $2, $3, $4 -- $9", typed)).toEqual([
      "a' $1",
      6,
      0.1,
      '2024-01-01 05:00:00',
      null,
    ]);
  });

  test.each(context.engine.modern ? [...TYPES, ...MODERN_TYPES] : TYPES)(
    '%s serves as id, input and class',
    async (type, low, high, label) => {
      const { db } = context;
      await db.native(`
      ${context.engine.modern ? '' : 'SET allow_experimental_low_cardinality_type = 1;'}
      CREATE TABLE t (id ${type}, x ${type}, y ${type}) ENGINE = MergeTree ORDER BY tuple();
      INSERT INTO t VALUES (${low}, ${low}, ${low}), (${high}, ${high}, ${high})`);
      await db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2, coldeftype: 'nom' });
      await db.predictDectree({ model: 'm', intable: 't', outtable: 'o' });
      expect((await db.native('SELECT value FROM m_predicates WHERE nodeid = 2')).rows).toEqual([{ value: label }]);
      expect((await db.native('SELECT count() AS n FROM o WHERE class = id')).rows).toEqual([{ n: 2 }]);
    },
  );

  test("a user's columns may have the names of our aliases", async () => {
    const { db } = context;
    await db.query(`
      CREATE TABLE t AS SELECT i AS tag, 9 - i AS id, i % 2 AS grp, i // 4 AS v, 7 AS step, i % 2 + 10 * (i // 4) AS class
      FROM generate_series(0, 7) AS g(i)`);
    await db.dectree({ model: 'm', intable: 't', id: 'tag', target: 'class', minsplit: 2, statistics: 'all' });
    await db.predictDectree({ model: 'm', intable: 't', outtable: 'o' });
    expect(await select(db, 'SELECT * FROM o ORDER BY id')).toEqual(
      await select(db, 'SELECT tag, class FROM t ORDER BY tag'),
    );
    expect(await select(db, "SELECT mean FROM m_column_statistics WHERE nodeid = 1 AND columnname = 'id'")).toEqual([
      [5.5],
    ]);
  });

  test('a walk takes each row where a plain loop does', async () => {
    const engine = await engineOn(context.db);
    const { dialect } = engine;
    const [numbers, texts] = [
      [-1.5, 0, 5e-324, 0.1, 3],
      ['', 'a', "b'"],
    ];
    const tests = fc.oneof(
      fc.record({ operand: fc.constant(0), test: fc.record({ atMost: fc.constantFrom(...numbers) }) }),
      fc.record({ operand: fc.constant(0), test: fc.record({ among: fc.subarray(numbers) }) }),
      fc.record({ operand: fc.constant(1), test: fc.record({ among: fc.subarray(texts) }) }),
    );
    const drawn = fc.sample(fc.tuple(tests, fc.boolean()), { seed: 2, numRuns: 300 });
    let forks = 0;
    const steps = drawn.map(([step, missingLeft], at) =>
      at % 5 === 4 ? undefined : { ...step, missingLeft, left: 2 * forks++ + 1 },
    );
    const rows = [...numbers, null].flatMap((x) => [...texts, 'unseen', null].map((s) => [x, s]));
    const endOf = (row, at = 0) => {
      if (!steps[at]) return at;
      const { operand, test, missingLeft, left } = steps[at];
      const passes =
        row[operand] === null ? missingLeft : (test.among?.includes(row[operand]) ?? row[operand] <= test.atMost);
      return endOf(row, passes ? left : left + 1);
    };
    const walk = dialect.walk(steps, [
      { sql: 'x', isText: false },
      { sql: 's', isText: true },
    ]);
    const ends = await engine.query(
      `SELECT ${walk} FROM ${dialect.inlineTable(columnsOf({ x: DOUBLE, s: VARCHAR }), rows)}`,
    );
    expect(ends.flat()).toEqual(rows.map((row) => endOf(row)));
  });
});
