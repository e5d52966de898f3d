import { beforeEach, expect, test } from 'vitest';
import { failure, select } from '../support/tables.js';
import { call, card, estimate, momentOf, onEnginesSteering, rowsFrom } from './support.js';

onEnginesSteering(['postgres'], 'partitions', (context) => {
  const cards = async () =>
    (await select(context.db, "SELECT CARD FROM SYSSTAT.TABLES WHERE TABNAME LIKE 'SALES%' ORDER BY TABNAME")).flat();

  beforeEach(() =>
    context.db.query(`
      CREATE TABLE sales (id int, region int) PARTITION BY RANGE (id);
      CREATE TABLE sales_1 PARTITION OF sales FOR VALUES FROM (1) TO (4);
      CREATE TABLE sales_2 PARTITION OF sales FOR VALUES FROM (4) TO (99);
      CREATE INDEX by_region ON sales (region);
      INSERT INTO sales VALUES (1, 1), (2, 1), (3, 2), (4, 3), (5, 3), (6, 3), (7, 3);
      CALL DBMS_STATS.CREATE_STAT_TABLE(NULL, 'SAVED')`),
  );

  test('granularity chooses the table, its partitions or both', async () => {
    const { db } = context;
    await call(db, "GATHER_TABLE_STATS(NULL, 'SALES', granularity => 'PARTITION')");
    expect(await cards()).toEqual([-1, 3, 4]);
    await db.query('INSERT INTO sales VALUES (8, 3)');
    await call(db, "GATHER_TABLE_STATS(NULL, 'SALES', granularity => 'GLOBAL')");
    expect(await cards()).toEqual([8, 3, 4]);
    await db.query('INSERT INTO sales VALUES (9, 3)');
    expect((await call(db, "GATHER_SCHEMA_STATS(NULL, options => 'GATHER STALE')")).notices).toEqual([
      'Gathered 1 table: SALES.',
    ]);
    expect(await cards()).toEqual([9, 3, 6]);
    await call(db, "DELETE_TABLE_STATS(NULL, 'SALES', cascade_parts => FALSE)");
    expect(await cards()).toEqual([-1, 3, 6]);
    await call(db, "DELETE_TABLE_STATS(NULL, 'SALES')");
    expect(await cards()).toEqual([-1, -1, -1]);
  });

  test('partname alone means one partition in the catalog', async () => {
    const { db } = context;
    await call(db, "GATHER_TABLE_STATS(NULL, 'SALES', 'SALES_2', granularity => 'PARTITION')");
    await call(db, "SET_TABLE_STATS(NULL, 'SALES', 'SALES_1', numrows => 500)");
    expect([await cards(), await estimate(db, 'TABLE sales_1')]).toEqual([[-1, 500, 4], 500]);
    expect(await rowsFrom(db, "GET_COLUMN_STATS(NULL, 'SALES', 'ID', 'SALES_2', distcnt => ?)")).toEqual([[4]]);
    expect(await rowsFrom(db, "GET_INDEX_STATS(NULL, 'BY_REGION', 'SALES_2', numdist => ?)")).toEqual([[1]]);
    await call(db, "DELETE_TABLE_STATS(NULL, 'SALES', 'SALES_2')");
    expect(await cards()).toEqual([-1, 500, -1]);
  });

  test('COPY_TABLE_STATS seeds a new partition, with its own range of keys', async () => {
    const { db } = context;
    const copy = (more = '') => call(db, `COPY_TABLE_STATS(NULL, 'SALES', 'SALES_3', 'SALES_4'${more})`);
    await db.query(`CREATE TABLE sales_3 PARTITION OF sales FOR VALUES FROM (1000) TO (2000) WITH (autovacuum_enabled = false);
      CREATE TABLE sales_4 PARTITION OF sales FOR VALUES FROM (2000) TO (3000) WITH (autovacuum_enabled = false);
      INSERT INTO sales SELECT i, i % 4 FROM generate_series(1000, 1999) AS i`);
    expect((await failure(copy())).code).toBe('NO_STATISTICS');
    await call(db, "GATHER_TABLE_STATS(NULL, 'SALES_3')");
    await copy(', scale_factor => 2');
    expect(await card(db, 'SALES_4')).toBe(2000);
    await db.query('INSERT INTO sales SELECT i, i % 4 FROM generate_series(2000, 2999) AS i');
    const planned = (where) => estimate(db, `SELECT * FROM sales_4 WHERE ${where}`);
    expect([await planned('true'), await planned('region = 1')]).toEqual([1000, 250]);
    expect(await planned('id < 2500')).toBeCloseTo(500, -1);
  });

  test('partname files one partition in a user statistics table', async () => {
    const { db } = context;
    await call(db, "GATHER_INDEX_STATS(NULL, 'BY_REGION', 'SALES_1', stattab => 'SAVED')");
    await call(db, "SET_COLUMN_STATS(NULL, 'SALES', 'ID', 'SALES_2', 'SAVED', distcnt => 9)");
    expect(
      (await call(db, "GET_INDEX_STATS(NULL, 'BY_REGION', 'SALES_1', 'SAVED', numrows => ?, numdist => ?)")).rows,
    ).toEqual([{ NUMROWS: 3, NUMDIST: 2 }]);
    expect(await select(db, 'SELECT c1, c2, n2 FROM saved ORDER BY c2')).toEqual([
      ['BY_REGION', 'SALES_1', 3],
      ['SALES', 'SALES_2', 9],
    ]);
  });

  test('what is set for the table is shared among its partitions, and export, import and restore cover them', async () => {
    const { db } = context;
    const planned = async () => [
      await estimate(db, 'SELECT * FROM sales'),
      await estimate(db, 'SELECT * FROM sales WHERE region = 3'),
    ];
    await db.query(`SET max_parallel_workers_per_gather = 0; CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'SALES');
      CALL DBMS_STATS.EXPORT_TABLE_STATS(NULL, 'SALES', stattab => 'SAVED')`);
    const gathered = await planned();
    await db.query(`CALL DBMS_STATS.SET_TABLE_STATS(NULL, 'SALES', numrows => 100000);
      CALL DBMS_STATS.SET_COLUMN_STATS(NULL, 'SALES', 'REGION', distcnt => 100)`);
    expect(await planned()).toEqual([100_000, 1000]);
    const as_of_timestamp = await momentOf(context);
    await call(db, "IMPORT_TABLE_STATS(NULL, 'SALES', stattab => 'SAVED')");
    expect(await planned()).toEqual(gathered);
    await db.stats.restoreTableStats({ ownname: null, tabname: 'sales', as_of_timestamp });
    expect(await planned()).toEqual([100_000, 1000]);
  });

  test("a locked partition keeps its figures through its table's gather, and the table's lock covers all", async () => {
    const { db } = context;
    await db.query(
      "CALL DBMS_STATS.SET_TABLE_STATS(NULL, 'SALES_1', numrows => 500); CALL DBMS_STATS.LOCK_TABLE_STATS(NULL, 'SALES_1')",
    );
    expect((await call(db, "GATHER_TABLE_STATS(NULL, 'SALES')")).notices).toEqual([
      expect.stringMatching(/Skipped public.sales_1/),
    ]);
    expect([await cards(), await estimate(db, 'SELECT * FROM sales_1')]).toEqual([[7, 500, 4], 500]);
    await call(db, "LOCK_TABLE_STATS(NULL, 'SALES')");
    expect((await failure(call(db, "GATHER_TABLE_STATS(NULL, 'SALES_2')"))).code).toBe('STATISTICS_LOCKED');
  });

  test('ANALYZE_PART_OBJECT gathers, and validates rows and indexes', async () => {
    const { db } = context;
    const analyze = (args) => db.query(`CALL DBMS_UTILITY.ANALYZE_PART_OBJECT('PUBLIC', ${args})`);
    await analyze("'SALES', 'T', 'C', 'FOR TABLE FOR ALL LOCAL INDEXES'");
    expect(await card(db, 'SALES_2')).toBe(4);
    await db.query('CREATE INDEX unfinished ON ONLY sales (id)');
    expect((await analyze("'SALES', 'T', 'V'")).notices).toEqual([expect.stringMatching(/2 partitions .* passed/)]);
    await analyze("'BY_REGION', 'I', 'V'");
    expect((await failure(analyze("'SALES', 'T', 'V', 'CASCADE'"))).message).toMatch(/unfinished is not valid/);
    await db.query(`CREATE FUNCTION side(a int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN a; END';
      CREATE TABLE shifty (a int) PARTITION BY LIST (side(a)); CREATE TABLE shifty_1 PARTITION OF shifty FOR VALUES IN (1); INSERT INTO shifty VALUES (1);
      CREATE OR REPLACE FUNCTION side(a int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN -a; END'`);
    expect((await failure(analyze("'SHIFTY', 'T', 'V'"))).message).toMatch(/shifty_1 has 1 row out of its bounds/);
  });
});
