import { beforeEach, expect, test } from 'vitest';
import { loadDataset, readDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { createTable, failure, select } from '../support/tables.js';
import {
  ALL_KINDS,
  call,
  card,
  columnView,
  createStaff,
  indexView,
  rowsOf,
  run,
  tableView,
  WITH_INDEXES,
} from './support.js';

const UNKNOWN = [-1, -1, -1];

onEngines(ALL_KINDS, 'gathering', (context) => {
  test.each(['penguins', 'concrete'])('the figures of %s equal those counted from its file', async (name) => {
    const { db } = context;
    await loadDataset(db, name);
    await db.stats.gatherTableStats({ ownname: null, tabname: name });
    const { columns, types, rows } = readDataset(name);
    let bytes = 0;
    for (const [index, colname] of columns.entries()) {
      const present = rows.map((row) => row[colname]).filter((value) => value !== null);
      const total = present.reduce(
        (sum, value) => sum + ({ INTEGER: 4, FLOAT8: 8 }[types[index]] ?? Buffer.byteLength(value)),
        0,
      );
      const distinct = new Set(present).size;
      bytes += total;
      expect((await db.stats.getColumnStats({ ownname: null, tabname: name, colname })).rows).toEqual([
        {
          DISTCNT: distinct,
          DENSITY: expect.closeTo(1 / distinct, 14),
          NULLCNT: rows.length - present.length,
          AVGCLEN: Math.round(total / present.length),
        },
      ]);
    }
    const pages =
      context.engine.kind === 'postgres'
        ? (await select(db, `SELECT pg_relation_size('${name}') / 8192`))[0][0]
        : Math.ceil(bytes / 8192);
    expect((await db.stats.getTableStats({ ownname: null, tabname: name })).rows).toEqual([
      {
        NUMROWS: rows.length,
        NUMBLKS: pages,
        AVGRLEN: Math.round(bytes / rows.length),
        CACHEDBLK: null,
        CACHEHIT: null,
      },
    ]);
  });

  test('an empty table and a column of NULLs give zeros', async () => {
    const { db } = context;
    await createTable(db, 'nothing', 'a INTEGER, b TEXT', []);
    await createTable(db, 'gaps', 'a INTEGER, b TEXT', [
      [null, null],
      [null, null],
    ]);
    await call(db, 'GATHER_SCHEMA_STATS(NULL)');
    expect(await tableView(db, 'NOTHING')).toEqual([0, 0, 0]);
    expect(await columnView(db, 'NOTHING', 'B')).toEqual([0, 0, 0]);
    expect([await columnView(db, 'GAPS', 'A'), await columnView(db, 'GAPS', 'B')]).toEqual([
      [0, 2, 0],
      [0, 2, 0],
    ]);
  });

  test('columns of any type are measured', async () => {
    const { db, engine } = context;
    const sql = {
      duckdb: `CREATE TABLE odd AS SELECT [i % 2] AS a, {'x': i % 2} AS b, CAST('x' || i % 2 AS BLOB) AS c, INTERVAL (i % 2) DAY AS d,
        CAST(i % 2 AS UHUGEINT) + 18446744073709551616 AS e, i % 2 = 0 AS f, CAST(i % 2 AS DECIMAL(20, 2)) AS g FROM range(4) AS r (i)`,
      postgres: `CREATE TABLE odd AS SELECT ARRAY[i % 2] AS a, to_json(i % 2) AS b, point(i % 2, 0) AS c, int4range(0, 1 + i % 2) AS d,
        to_tsvector('w' || i % 2) AS e, i % 2 = 0 AS f, CAST(i % 2 AS NUMERIC) AS g FROM generate_series(1, 4) AS i`,
      clickhouse: `CREATE TABLE odd ENGINE = MergeTree ORDER BY tuple() AS SELECT [number % 2] AS a, toDate(1000 + number % 2) AS b,
        toFixedString(toString(number % 2), 3) AS c, toDateTime(100000 + number % 2) AS d, toFloat32(number % 2) AS e,
        CAST(toInt8(number % 2) AS Enum8('x' = 0, 'y' = 1)) AS f, toDecimal64(number % 2, 2) AS g FROM numbers(4)`,
    };
    await run(db, sql[engine.kind]);
    await call(db, "GATHER_TABLE_STATS(NULL, 'ODD')");
    const view = "SELECT COLCARD, NUMNULLS FROM SYSSTAT.COLUMNS WHERE TABSCHEMA = CURRENT SCHEMA AND TABNAME = 'ODD'";
    expect(await rowsOf(db, view)).toEqual(Array(7).fill([2, 0]));
  });

  test('a sample estimates distinct values, and every other count stays exact', async () => {
    const { db, engine } = context;
    const from =
      engine.kind === 'clickhouse'
        ? '(SELECT toInt64(number + 1) AS i FROM numbers(60000))'
        : 'generate_series(1, 60000) AS r (i)';
    const storage = engine.kind === 'clickhouse' ? 'ENGINE = MergeTree ORDER BY tuple()' : '';
    await run(
      db,
      `CREATE TABLE big ${storage} AS SELECT i AS id, i % 7 AS few, i % 20000 AS many,
      CASE WHEN i % 3 = 0 THEN NULL WHEN i <= 3000 THEN i ELSE i - i END AS rare FROM ${from}`,
    );
    await call(db, "GATHER_TABLE_STATS(NULL, 'BIG', estimate_percent => 10)");
    const distinct = async (column) => (await columnView(db, 'BIG', column))[0];
    expect([await card(db, 'BIG'), await distinct('ID'), await distinct('FEW')]).toEqual([60000, 60000, 7]);
    expect(Math.abs((await distinct('MANY')) / 20000 - 1)).toBeLessThan(0.25);
    // 2,000 values occur once each, beside one that is very common. The sample shows about half of them.
    const [seen, nulls] = await columnView(db, 'BIG', 'RARE');
    expect([Math.abs(seen / 2001 - 1) < 0.15, nulls]).toEqual([true, 20000]);
    await call(db, "GATHER_TABLE_STATS(NULL, 'BIG', estimate_percent => 0.001, block_sample => TRUE)");
    expect([await card(db, 'BIG'), await distinct('FEW')]).toEqual([60000, 7]);
    await call(db, "GATHER_TABLE_STATS(NULL, 'BIG', estimate_percent => 0)");
    expect(await distinct('RARE')).toBe(2001);
  });

  test("Db2's example arguments are accepted, and a small table is read whole", async () => {
    await createStaff(context);
    for (const degree of [0, 1, 4]) {
      await call(
        context.db,
        `GATHER_TABLE_STATS(CURRENT SCHEMA, 'STAFF', NULL, 10, TRUE, 'FOR ALL COLUMNS', ${degree}, 'ALL', TRUE, NULL, NULL, NULL, FALSE, 'S', FALSE)`,
      );
    }
    expect([await card(context.db, 'STAFF'), await columnView(context.db, 'STAFF', 'DEPT')]).toEqual([6, [3, 1, 4]]);
  });

  test('cascade and method_opt choose what is measured', async () => {
    const { db } = context;
    await createStaff(context);
    await call(db, "GATHER_TABLE_STATS(NULL, 'STAFF', cascade => FALSE)");
    expect([await card(db, 'STAFF'), await columnView(db, 'STAFF', 'ID')]).toEqual([6, UNKNOWN]);
    await call(
      db,
      `GATHER_TABLE_STATS(NULL, 'STAFF', method_opt => 'for all hidden columns, for columns size 5 ID, "name" size skewonly')`,
    );
    const columns = [
      await columnView(db, 'STAFF', 'ID'),
      await columnView(db, 'STAFF', 'DEPT'),
      await columnView(db, 'STAFF', 'NAME'),
    ];
    expect(columns).toEqual([[6, 0, 4], UNKNOWN, [6, 0, 5]]);
  });

  test.each([
    ["method_opt => 'FOR SOME COLUMNS'", 'INVALID_PARAMETER', /method_opt.*found SOME/],
    ["method_opt => 'FOR ALL COLUMNS SIZE 2049'", 'INVALID_PARAMETER', /1 to 2,048 buckets/],
    ["method_opt => 'FOR COLUMNS dep'", 'COLUMN_NOT_FOUND', /Did you mean dept/],
    ['estimate_percent => 101', 'INVALID_PARAMETER', /101/],
    ["granularity => 'GLOBL'", 'INVALID_PARAMETER', /Did you mean GLOBAL/],
  ])('%s is refused, and nothing is stored', async (argument, code, message) => {
    await createStaff(context);
    const error = await failure(call(context.db, `GATHER_TABLE_STATS(NULL, 'STAFF', ${argument})`));
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
    expect(await card(context.db, 'STAFF')).toBe(-1);
  });

  test('awkward names are taken as they stand', async () => {
    const { db, engine } = context;
    const storage = engine.kind === 'clickhouse' ? ' ENGINE = Log' : '';
    await run(db, `CREATE TABLE "08-Sales.v2" ("it's" INTEGER, "a,b" INTEGER)${storage}`);
    await run(db, 'INSERT INTO "08-Sales.v2" VALUES (1, 1), (2, 1)');
    await call(db, "GATHER_TABLE_STATS(NULL, '08-Sales.v2')");
    expect([await columnView(db, '08-Sales.v2', "it''s"), await columnView(db, '08-Sales.v2', 'a,b')]).toEqual([
      [2, 0, 4],
      [1, 0, 4],
    ]);
  });
});

onEngines(WITH_INDEXES, 'gathering indexes', (context) => {
  beforeEach(() => createStaff(context));

  test('GATHER_INDEX_STATS measures the one index, in which NULL is a key', async () => {
    const { db, engine } = context;
    await call(db, "GATHER_INDEX_STATS(NULL, 'BY_DEPT', estimate_percent => 50)");
    const indlevel = engine.kind === 'postgres' ? 1 : null;
    expect((await db.stats.getIndexStats({ ownname: null, indname: 'by_dept' })).rows).toEqual([
      {
        NUMROWS: 6,
        NUMLBLKS: 1,
        NUMDIST: 4,
        AVGLBLK: 0,
        AVGDBLK: null,
        CLSTFCT: null,
        INDLEVEL: indlevel,
        GUESSQ: 100,
        CACHEDBLK: null,
        CACHEHIT: null,
      },
    ]);
    expect(await columnView(db, 'STAFF', 'DEPT')).toEqual(UNKNOWN);
  });

  test('keys of several columns, expressions and constraints equal a query of their own', async () => {
    const { db } = context;
    await loadDataset(db, 'penguins');
    await db.query(`CREATE INDEX pair ON penguins (species, sex); CREATE INDEX initial ON penguins ((substr(island, 1, 1) || ', '));
      CREATE TABLE keyed ("Key" INTEGER PRIMARY KEY, other INTEGER); INSERT INTO keyed VALUES (1, 1), (2, 1)`);
    await call(db, "GATHER_SCHEMA_STATS(NULL, method_opt => 'FOR ALL INDEXED COLUMNS')");
    const [[pairs]] = await select(db, 'SELECT count(*) FROM (SELECT DISTINCT species, sex FROM penguins) AS p');
    expect(await indexView(db, 'PENGUINS', 'PAIR')).toEqual([344, expect.any(Number), pairs]);
    expect(await indexView(db, 'PENGUINS', 'INITIAL')).toEqual([344, expect.any(Number), 3]);
    expect(await rowsOf(db, "SELECT INDCARD, FULLKEYCARD FROM SYSSTAT.INDEXES WHERE TABNAME = 'KEYED'")).toEqual([
      [2, 2],
    ]);
    expect([(await columnView(db, 'PENGUINS', 'SEX'))[0], await columnView(db, 'KEYED', 'OTHER')]).toEqual([
      2,
      UNKNOWN,
    ]);
  });

  test('a table too wide for one query is measured in several', async () => {
    const columns = Array.from({ length: 300 }, (_, i) => `i % ${i + 1} AS c${i}`);
    await context.db.query(`CREATE TABLE wide AS SELECT ${columns} FROM generate_series(1, 300) AS r (i)`);
    await call(context.db, "CREATE_STAT_TABLE(NULL, 'SAVED')");
    await call(context.db, "GATHER_TABLE_STATS(NULL, 'WIDE', stattab => 'SAVED')");
    const found = await select(context.db, "SELECT c4, n2 FROM saved WHERE type = 'C' ORDER BY n2");
    expect(found).toEqual(columns.map((_, i) => [`C${i}`, i + 1]));
  });

  test('a rollback takes the figures back', async () => {
    const { db } = context;
    await db.query("CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'STAFF'); DELETE FROM staff WHERE id > 2");
    await db.query("BEGIN; CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'STAFF')");
    expect(await card(db, 'STAFF')).toBe(2);
    await db.query('ROLLBACK');
    expect(await card(db, 'STAFF')).toBe(6);
  });
});
