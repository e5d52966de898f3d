import { beforeEach, expect, test } from 'vitest';
import { failure } from '../support/tables.js';
import {
  ALL_KINDS,
  call,
  card,
  columnView,
  createStaff,
  indexView,
  momentOf,
  onEnginesSteering,
  rowsOf,
  run,
  tableView,
  WITH_INDEXES,
} from './support.js';

const UNKNOWN = [-1, -1, -1];

onEnginesSteering(ALL_KINDS, 'the catalog', (context) => {
  const isPostgres = context.engine.kind === 'postgres';
  beforeEach(() => createStaff(context));

  test('the views work where nothing was ever gathered, and show -1 as GET does', async () => {
    const { db } = context;
    expect(await columnView(db, 'STAFF', 'ID')).toEqual(UNKNOWN);
    expect(await tableView(db, 'STAFF')).toEqual(UNKNOWN);
    const { rows } = await call(db, "GET_COLUMN_STATS(NULL, 'STAFF', 'ID', NULL, NULL, NULL, ?, ?, ?, ?)");
    expect(rows).toEqual([{ DISTCNT: -1, DENSITY: -1, NULLCNT: -1, AVGCLEN: -1 }]);
  });

  test('SET is taken at its word, and what it leaves out keeps its value', async () => {
    const { db } = context;
    const { notices } = await call(
      db,
      "SET_TABLE_STATS(NULL, 'STAFF', numrows => 5000000000, numblks => 7, avgrlen => 9, flags => 3, cacheblk => 2)",
    );
    expect(notices).toEqual(isPostgres ? [] : [expect.stringMatching(/only the SYSSTAT views change/)]);
    await call(db, "SET_TABLE_STATS(NULL, 'STAFF', numblks => 8, avgrlen => NULL, cachehit => 90)");
    expect(await tableView(db, 'STAFF')).toEqual([5000000000, 8, 9]);
    expect((await db.stats.getTableStats({ ownname: null, tabname: 'staff' })).rows).toEqual([
      { NUMROWS: 5000000000, NUMBLKS: 8, AVGRLEN: 9, CACHEDBLK: 2, CACHEHIT: 90 },
    ]);
    await call(db, "SET_COLUMN_STATS(NULL, 'STAFF', 'DEPT', NULL, NULL, NULL, 6, 5, 5, 5)");
    expect(await columnView(db, 'STAFF', 'DEPT')).toEqual([6, 5, 5]);
    expect((await call(db, "GET_COLUMN_STATS(NULL, 'STAFF', 'DEPT', density => ?)")).rows).toEqual([{ DENSITY: 5 }]);
  });

  test('DELETE leaves -1, but the row length stays', async () => {
    const { db } = context;
    await call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')");
    await call(db, "DELETE_COLUMN_STATS(NULL, 'STAFF', 'ID')");
    expect([await card(db, 'STAFF'), await columnView(db, 'STAFF', 'ID')]).toEqual([6, UNKNOWN]);
    await call(db, "DELETE_TABLE_STATS(NULL, 'STAFF', cascade_columns => FALSE)");
    expect([await tableView(db, 'STAFF'), await columnView(db, 'STAFF', 'DEPT')]).toEqual([
      [-1, -1, 12],
      [3, 1, 4],
    ]);
    await call(db, "DELETE_TABLE_STATS(NULL, 'STAFF')");
    expect(await columnView(db, 'STAFF', 'DEPT')).toEqual(UNKNOWN);
  });

  test('a lock refuses every change but a forced one', async () => {
    const { db } = context;
    await db.query(`CALL DBMS_STATS.CREATE_STAT_TABLE(NULL, 'SAVED'); CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'STAFF');
      CALL DBMS_STATS.LOCK_TABLE_STATS(NULL, 'STAFF'); CALL DBMS_STATS.EXPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED')`);
    for (const change of [
      "GATHER_TABLE_STATS(NULL, 'STAFF')",
      "SET_TABLE_STATS(NULL, 'STAFF', numrows => 1)",
      "SET_COLUMN_STATS(NULL, 'STAFF', 'ID', distcnt => 1)",
      "DELETE_TABLE_STATS(NULL, 'STAFF')",
      "IMPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED')",
      `RESTORE_TABLE_STATS(NULL, 'STAFF', '${await momentOf(context)}')`,
    ]) {
      expect((await failure(call(db, change))).code).toBe('STATISTICS_LOCKED');
    }
    await call(db, "SET_TABLE_STATS(NULL, 'STAFF', numrows => 70, force => TRUE)");
    expect((await failure(call(db, "DELETE_TABLE_STATS(NULL, 'STAFF')"))).code).toBe('STATISTICS_LOCKED');
    expect(await card(db, 'STAFF')).toBe(70);
    // The lock was not exported.
    await call(db, "UNLOCK_TABLE_STATS(NULL, 'STAFF')");
    await call(db, "IMPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED')");
    await call(db, "SET_COLUMN_STATS(NULL, 'STAFF', 'ID', distcnt => 1)");
    expect(await card(db, 'STAFF')).toBe(6);
  });

  test('RESTORE brings back the figures and the lock of any moment, and can be undone', async () => {
    const { db } = context;
    const restore = (as_of_timestamp, force) =>
      db.stats.restoreTableStats({ ownname: null, tabname: 'staff', as_of_timestamp, force });
    const state = async () => [await card(db, 'STAFF'), (await columnView(db, 'STAFF', 'DEPT'))[0]];
    const untouched = await momentOf(context);
    expect((await failure(restore(untouched))).code).toBe('NO_STATISTICS');
    await call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')");
    const gathered = await momentOf(context);
    await db.query(`CALL DBMS_STATS.SET_TABLE_STATS(NULL, 'STAFF', numrows => 900);
      CALL DBMS_STATS.SET_COLUMN_STATS(NULL, 'STAFF', 'DEPT', distcnt => 80); CALL DBMS_STATS.LOCK_TABLE_STATS(NULL, 'STAFF')`);
    const locked = await momentOf(context);
    await restore(gathered, true);
    expect(await state()).toEqual([6, 3]);
    expect((await failure(restore(untouched))).message).toMatch(/The earliest time is 20/);
    expect(await state()).toEqual([6, 3]);
    await restore(locked);
    expect(await state()).toEqual([900, 80]);
    expect((await failure(restore(gathered))).code).toBe('STATISTICS_LOCKED');
    expect((await failure(restore(new Date(Date.now() - 32 * 86_400_000), true))).message).toMatch(/kept for 31 days/);
  });

  test("a dropped table's figures and lock do not pass to a new one of its name", async () => {
    const { db, engine } = context;
    const create = `CREATE TABLE again (a INTEGER)${engine.kind === 'clickhouse' ? ' ENGINE = Log' : ''}`;
    await run(db, create);
    await db.query(
      "CALL DBMS_STATS.SET_TABLE_STATS(NULL, 'AGAIN', numrows => 5); CALL DBMS_STATS.LOCK_TABLE_STATS(NULL, 'AGAIN')",
    );
    await call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')");
    await run(db, '/* gone */ drop table again');
    await run(db, create);
    expect([await card(db, 'AGAIN'), await card(db, 'STAFF')]).toEqual([-1, 6]);
    await call(db, "GATHER_TABLE_STATS(NULL, 'AGAIN')");
  });

  test('errors have the codes that Db2 gives', async () => {
    const partition = "partname => 'P1'";
    const cases = [
      [`GATHER_TABLE_STATS(NULL, '${'x'.repeat(129)}')`, '22001', new RegExp(`"${'x'.repeat(60)}" is too long`)],
      ...['GATHER', 'SET', 'GET', 'DELETE'].map((verb) => [
        `${verb}_TABLE_STATS(NULL, 'STAFF', ${partition})`,
        '42704',
        /no partition P1/,
      ]),
      ...['SET', 'DELETE'].map((verb) => [
        `${verb}_INDEX_STATS(NULL, 'BY_DEPT', ${partition})`,
        'UD000',
        /Statistics table must be specified\./,
      ]),
      ...['GATHER', 'GET'].map((verb) => [`${verb}_INDEX_STATS(NULL, 'BY_DEPT', ${partition})`, '42704']),
      [`SET_COLUMN_STATS(NULL, 'STAFF', 'ID', ${partition})`, '42704', /no partition P1/],
      ["GATHER_TABLE_STATS(NULL, 'STAF')", '42704', /no table STAF.*Did you mean staff/],
      ["GATHER_TABLE_STATS('NOWHERE', 'STAFF')", '3F000', /NOWHERE/],
      ["GET_INDEX_STATS(NULL, 'NOPE')", '42704', /no index NOPE/],
      ["GET_TABLE_STATS(NULL, 'STAFF', stattab => 'NOPE')", '42704', /no statistics table NOPE/],
      [`GET_TABLE_STATS(NULL, 'STAFF', ${partition}, stattab => 'STAFF')`, '42704', /no partition P1/],
      ["GET_COLUMN_STATS(NULL, 'STAFF', 'NOPE')", '42703', /no column NOPE/],
      ["CREATE_STAT_TABLE(NULL, 'STAFF')", '42710', /already exists/],
      ["DROP_STAT_TABLE(NULL, 'STAFF')", '42703', /not a statistics table/],
      ["GATHER_TABLE_STATS('STAFF')", '42884'],
      ["SET_TABLE_STATS(NULL, 'STAFF', numrows => -2)", '22023', /numrows/],
    ];
    for (const [text, sqlstate, message = /./] of cases) {
      expect(await failure(call(context.db, text)), text).toMatchObject({
        sqlstate,
        message: expect.stringMatching(message),
      });
    }
  });
});

onEnginesSteering(WITH_INDEXES, 'the catalog with indexes', (context) => {
  beforeEach(() => createStaff(context));

  test('index figures are set, read and deleted', async () => {
    const { db } = context;
    await call(db, "SET_INDEX_STATS(NULL, 'BY_DEPT', NULL, NULL, NULL, 1, 2, 3, 4, 5, 6, 7, 3, NULL, FALSE, 8, 9, 10)");
    await call(db, "SET_INDEX_STATS(NULL, 'BY_DEPT', numblks => 20)");
    expect(Object.values((await db.stats.getIndexStats({ ownname: null, indname: 'BY_DEPT' })).rows[0])).toEqual([
      1, 20, 3, 4, 5, 6, 7, 8, 9, 10,
    ]);
    await call(db, "DELETE_TABLE_STATS(NULL, 'STAFF', cascade_indexes => FALSE)");
    const view =
      "SELECT INDCARD rows_in_it, NLEAF, FULLKEYCARD FROM SYSSTAT.INDEXES WHERE INDSCHEMA = CURRENT SCHEMA AND INDNAME = 'BY_DEPT'";
    expect(await rowsOf(db, view)).toEqual([[1, 20, 3]]);
    await call(db, "DELETE_INDEX_STATS(NULL, 'BY_DEPT')");
    expect(await indexView(db, 'STAFF', 'BY_DEPT')).toEqual(UNKNOWN);
    await db.query(
      "CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'STAFF'); CALL DBMS_STATS.DELETE_TABLE_STATS(NULL, 'STAFF')",
    );
    expect(await indexView(db, 'STAFF', 'BY_DEPT')).toEqual(UNKNOWN);
  });

  test("a dropped index's figures do not pass to a new one of its name", async () => {
    await call(context.db, "GATHER_TABLE_STATS(NULL, 'STAFF')");
    await context.db.query('DROP INDEX by_dept; CREATE INDEX by_dept ON staff (dept)');
    expect([(await indexView(context.db, 'STAFF', 'BY_DEPT'))[2], await card(context.db, 'STAFF')]).toEqual([-1, 6]);
  });

  test('a view has no statistics, and the error says so', async () => {
    await context.db.query('CREATE VIEW v AS SELECT 1 AS a');
    expect((await failure(call(context.db, "GATHER_TABLE_STATS(NULL, 'V')"))).message).toMatch(/not a stored table/);
  });

  test('history older than 31 days goes, but for what held at that time', async () => {
    const { db, engine } = context;
    const store = `${engine.kind === 'duckdb' ? 'sysstat.' : ''}espalier_statistics`;
    for (const numrows of [1, 2]) await db.stats.setTableStats({ ownname: null, tabname: 'staff', numrows });
    await db.query(`UPDATE ${store} SET saved_at = saved_at - 40 * 86400000000`);
    await db.stats.setTableStats({ ownname: null, tabname: 'staff', numrows: 3 });
    expect(await rowsOf(db, `SELECT numrows FROM ${store} WHERE kind = 'T' ORDER BY saved_at`)).toEqual([[2], [3]]);
    await db.stats.restoreTableStats({
      ownname: null,
      tabname: 'staff',
      as_of_timestamp: new Date(Date.now() - 30 * 86_400_000),
    });
    expect(await card(db, 'STAFF')).toBe(2);
  });

  test('a catalog of a later format is neither read nor changed', async () => {
    const { db, engine } = context;
    await call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')");
    await db.query(`UPDATE ${engine.kind === 'duckdb' ? 'sysstat.' : ''}espalier_statistics SET format = 2`);
    for (const attempt of [
      () => card(db, 'STAFF'),
      () => call(db, "GET_TABLE_STATS(NULL, 'STAFF')"),
      () => call(db, 'GATHER_SCHEMA_STATS(NULL)'),
    ]) {
      expect((await failure(attempt())).code).toBe('NEWER_FORMAT');
    }
    await db.query('DROP TABLE staff');
  });

  test('a Db2 script reads figures into variables', async () => {
    const { output } = await context.db.query(`SET SERVEROUTPUT ON;
      BEGIN
        DECLARE n INTEGER; DECLARE d INTEGER;
        CALL SYSIBMADM.DBMS_STATS.GATHER_TABLE_STATS(CURRENT SCHEMA, 'STAFF', cascade=>TRUE, force => FALSE);
        CALL DBMS_STATS.GET_TABLE_STATS(CURRENT SCHEMA, 'STAFF', numrows => n);
        SELECT COLCARD INTO d FROM SYSSTAT.COLUMNS WHERE TABSCHEMA = CURRENT SCHEMA AND COLNAME = 'DEPT';
        CALL DBMS_OUTPUT.PUT_LINE(n || ' rows, ' || d || ' departments');
      END;`);
    expect(output).toEqual(['6 rows, 3 departments']);
  });
});
