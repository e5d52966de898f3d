import { beforeEach, expect, test } from 'vitest';
import { createTable, failure } from '../support/tables.js';
import {
  ALL_KINDS,
  call,
  card,
  columnView,
  createStaff,
  indexView,
  listed as listedIn,
  onEnginesSteering,
  rowsOf,
  run,
  WITH_INDEXES,
} from './support.js';

const numbers = (count) => Array.from({ length: count }, (_, i) => [i]);

onEnginesSteering(ALL_KINDS, 'a whole schema', (context) => {
  const listed = (options, more) => listedIn(context.db, options, more);
  const addRows = (table, count) => context.db.query(`INSERT INTO ${table} VALUES ${Array(count).fill('(0)')}`);

  // PostgreSQL leaves tables of up to 50 rows to us.
  beforeEach(async () => {
    for (const table of ['a', 'b', 'c']) await createTable(context.db, table, 'x INTEGER', numbers(40));
  });

  test('tables are empty until gathered, and stale once over a tenth has changed', async () => {
    const { db } = context;
    expect([await listed('LIST STALE'), await listed('list  empty')]).toEqual([[], ['A', 'B', 'C']]);
    for (const table of ['A', 'B']) await call(db, `GATHER_TABLE_STATS(NULL, '${table}')`);
    await addRows('a', 4);
    await addRows('b', 5);
    expect([await listed('LIST STALE'), await listed('LIST AUTO')]).toEqual([['B'], ['B', 'C']]);
    expect(await card(db, 'B')).toBe(40);
    expect(await listed('GATHER STALE')).toEqual(['B']);
    expect(await listed('GATHER EMPTY')).toEqual(['C']);
    expect([await card(db, 'A'), await card(db, 'B'), await card(db, 'C')]).toEqual([40, 45, 40]);
    expect(await listed('GATHER AUTO')).toEqual([]);
    expect(await listed('GATHER')).toEqual(['A', 'B', 'C']);
  });

  test('updates and a reload make a table stale, though its row count is the same', async () => {
    await listed('GATHER');
    await context.db.query('UPDATE a SET x = 0; TRUNCATE b');
    await addRows('b', 40);
    expect(await listed('LIST STALE')).toEqual(['A', 'B']);
  });

  test("objlist has Oracle's shape, and GATHER AUTO says what it overrules", async () => {
    const { rows, notices } = await call(
      context.db,
      "GATHER_SCHEMA_STATS(NULL, cascade => FALSE, options => 'GATHER AUTO', objlist => ?)",
    );
    const [[ownname]] = await rowsOf(context.db, 'SELECT CURRENT SCHEMA');
    expect(rows[0].OBJLIST[0]).toEqual({ ownname, objtype: 'TABLE', objname: 'A', partname: null, subpartname: null });
    expect(notices).toEqual(['GATHER AUTO chooses cascade by itself.', 'Gathered 3 tables: A, B and C.']);
    expect(await columnView(context.db, 'A', 'X')).toEqual([40, 0, 4]);
    expect((await failure(listed('GATHER', { method_opt: 'FOR COLUMNS x' }))).code).toBe('INVALID_PARAMETER');
  });

  test('a locked table is skipped unless forced', async () => {
    await call(context.db, "LOCK_TABLE_STATS(NULL, 'B')");
    expect([await listed('LIST EMPTY'), await listed('GATHER')]).toEqual([
      ['A', 'C'],
      ['A', 'C'],
    ]);
    expect(await listed('GATHER EMPTY', { force: true })).toEqual(['B']);
  });

  test('a gather can go to a user statistics table', async () => {
    await call(context.db, "CREATE_STAT_TABLE(NULL, 'SAVED')");
    await listed('GATHER', { stattab: 'SAVED', statid: 'N', cascade: false });
    expect(await rowsOf(context.db, "SELECT c1, n2 FROM saved WHERE c1 < 'D' ORDER BY c1")).toEqual([
      ['A', 40],
      ['B', 40],
      ['C', 40],
    ]);
    expect(await card(context.db, 'A')).toBe(-1);
  });

  test('ANALYZE_SCHEMA computes, estimates and deletes', async () => {
    const { db } = context;
    const analyze = (args) => db.query(`CALL DBMS_UTILITY.ANALYZE_SCHEMA(CURRENT SCHEMA, ${args})`);
    const state = async () => [await card(db, 'C'), (await columnView(db, 'C', 'X'))[0]];
    await analyze("'COMPUTE', method_opt => 'FOR TABLE'");
    expect(await state()).toEqual([40, -1]);
    await analyze("'estimate', 10");
    expect(await state()).toEqual([40, 40]);
    await analyze("'DELETE', method_opt => 'FOR ALL COLUMNS'");
    expect(await state()).toEqual([40, -1]);
    await analyze("'DELETE'");
    expect(await state()).toEqual([-1, -1]);
    expect((await failure(analyze("'ESTIMATE'"))).code).toBe('MISSING_PARAMETER');
    expect((await failure(analyze("'GUESS'"))).code).toBe('INVALID_PARAMETER');
  });

  test('UPDATE STATISTICS takes a list of tables, all of it or none', async () => {
    const { db } = context;
    expect((await failure(run(db, 'UPDATE STATISTICS ON a, nope'))).code).toBe('TABLE_NOT_FOUND');
    expect(await card(db, 'A')).toBe(-1);
    const { notices } = await run(db, 'UPDATE STATISTICS ON a, B WITH FULLSCAN');
    expect(notices).toEqual(['Started to update the statistics of a, B.', 'Finished updating the statistics of a, B.']);
    expect([await card(db, 'A'), await card(db, 'B'), await card(db, 'C')]).toEqual([40, 40, -1]);
  });
});

onEnginesSteering(WITH_INDEXES, 'a whole database', (context) => {
  beforeEach(async () => {
    await createStaff(context);
    await context.db.query('CREATE SCHEMA "My Lab"; CREATE TABLE "My Lab".t AS SELECT 1 AS x');
  });

  test.each(["CALL DBMS_UTILITY.ANALYZE_DATABASE('ESTIMATE', NULL, 10)", 'UPDATE STATISTICS ON ALL CLASSES'])(
    '%s covers every schema',
    async (sql) => {
      await context.db.query(`${sql}; UPDATE STATISTICS ON CATALOG CLASSES`);
      expect(await rowsOf(context.db, 'SELECT TABSCHEMA, TABNAME, CARD FROM SYSSTAT.TABLES ORDER BY CARD')).toEqual([
        ['My Lab', 'T', 1],
        [expect.stringMatching(/^(MAIN|PUBLIC)$/), 'STAFF', 6],
      ]);
    },
  );

  test('one table that fails is reported, and the others are gathered', async () => {
    const { db, engine } = context;
    await db.query(
      engine.kind === 'duckdb'
        ? "CREATE TABLE broken (a TEXT, b INTEGER AS (CASE WHEN getvariable('broken') THEN CAST(a AS INTEGER) END)); INSERT INTO broken VALUES ('x'); SET VARIABLE broken = true"
        : `CREATE FUNCTION f(a int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT a'; CREATE TABLE broken AS SELECT 1 AS a; CREATE INDEX ON broken (f(a));
          CREATE OR REPLACE FUNCTION f(a int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT a / 0'`,
    );
    const { notices } = await call(db, 'GATHER_SCHEMA_STATS(NULL)');
    expect(notices).toEqual([
      expect.stringMatching(/^Failed on \w+\.broken: /),
      '1 of 2 tables failed.',
      'Gathered 1 table: STAFF.',
    ]);
    expect([await columnView(db, 'BROKEN', 'A'), await columnView(db, 'STAFF', 'ID')]).toEqual([
      [-1, -1, -1],
      [6, 0, 4],
    ]);
  });

  test('ANALYZE_PART_OBJECT takes a table without partitions as one', async () => {
    const analyze = (args) => context.db.query(`CALL DBMS_UTILITY.ANALYZE_PART_OBJECT(NULL, ${args})`);
    await analyze("'BY_DEPT', 'I', sample_clause => 'sample 3 rows'");
    expect([await indexView(context.db, 'STAFF', 'BY_DEPT'), await columnView(context.db, 'STAFF', 'ID')]).toEqual([
      [6, 1, 4],
      [-1, -1, -1],
    ]);
    expect((await failure(analyze("'STAFF', sample_clause => 'SAMPLE 5'"))).message).toMatch(/SAMPLE n ROWS/);
    expect((await failure(analyze("'STAFF', 'T', 'V'"))).code).toBe('NOT_SUPPORTED');
  });

  test(';info stats reports the table, its columns and its indexes', async () => {
    const { db } = context;
    await db.query(
      'CREATE TABLE five (i INTEGER); CREATE INDEX on_i ON five (i); INSERT INTO five VALUES (1), (2), (3), (4), (5)',
    );
    await db.query('UPDATE STATISTICS ON five; INSERT INTO five VALUES (6)');
    const [table, columns, indexes] = (await db.execute(';info stats five')).resultSets.map(({ rows }) => rows);
    expect(table).toEqual([[expect.stringMatching(/\.five$/), expect.stringMatching(/^\d{4}-/), 1, 5, 1]]);
    expect(columns).toEqual([['i', 0, expect.stringMatching(/^integer$/i), '1', '5', 5, 0]]);
    expect(indexes[0].slice(0, 6)).toEqual(['on_i', 0, 'i', 5, 2, 1]);
  });
});
