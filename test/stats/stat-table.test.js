import { beforeEach, expect, test } from 'vitest';
import { failure } from '../support/tables.js';
import { ALL_KINDS, call, card, columnView, createStaff, onEnginesSteering, rowsOf, WITH_INDEXES } from './support.js';

const saved = (db, columns, type) =>
  rowsOf(db, `SELECT ${columns} FROM saved WHERE type = '${type}' ORDER BY statid, c4`);

async function setUp(context) {
  await createStaff(context);
  await call(context.db, "CREATE_STAT_TABLE(CURRENT SCHEMA, 'SAVED', 'USERSPACE')");
}

onEnginesSteering(ALL_KINDS, 'a user statistics table', (context) => {
  beforeEach(() => setUp(context));

  test('is an ordinary table, whose name may have a quote in it', async () => {
    const { db } = context;
    await call(db, `CREATE_STAT_TABLE(NULL, 'a"B')`);
    await call(db, `SET_TABLE_STATS(NULL, 'STAFF', stattab => 'a"B', numrows => 3)`);
    expect((await call(db, `GET_TABLE_STATS(NULL, 'STAFF', stattab => 'a"B', numrows => ?)`)).rows).toEqual([
      { NUMROWS: 3 },
    ]);
    expect([await card(db, 'a"B'), await card(db, 'SAVED')]).toEqual([-1, -1]);
    await call(db, `DROP_STAT_TABLE(NULL, 'a"B')`);
    expect((await failure(call(db, `DROP_STAT_TABLE(NULL, 'a"B')`))).code).toBe('TABLE_NOT_FOUND');
  });

  test('takes a gather in place of the catalog, with one row for each object and label', async () => {
    const { db } = context;
    await call(
      db,
      "GATHER_TABLE_STATS(NULL, 'STAFF', method_opt => 'FOR ALL COLUMNS', cascade => FALSE, stattab => 'SAVED', statid => 'A')",
    );
    expect(await rowsOf(db, 'SELECT statid, type, c1, c4, n2, n3, n4 FROM saved')).toEqual([
      ['A', 'T', 'STAFF', null, 6, 12, 1],
    ]);
    for (const statid of ['A', 'B', 'B'])
      await db.stats.gatherTableStats({ ownname: null, tabname: 'staff', stattab: 'saved', statid });
    const columns = [
      ['DEPT', 3, 4, 1],
      ['ID', 6, 4, 0],
      ['NAME', 6, 5, 0],
    ];
    expect(await saved(db, 'c4, n2, n3, n4', 'C')).toEqual([...columns, ...columns]);
    expect(await columnView(db, 'STAFF', 'ID')).toEqual([-1, -1, -1]);
    expect(
      (await db.stats.getTableStats({ ownname: null, tabname: 'staff', stattab: 'saved', statid: 'A' })).rows,
    ).toEqual([{ NUMROWS: 6, NUMBLKS: 1, AVGRLEN: 12, CACHEDBLK: null, CACHEHIT: null }]);
  });

  test("keeps a deleted table's row with -1, and loses a column's", async () => {
    const { db } = context;
    await call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')");
    for (const label of ['NULL', "'x''; --'"])
      await call(db, `EXPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', ${label})`);
    await call(db, "DELETE_TABLE_STATS(NULL, 'STAFF', stattab => 'SAVED')");
    expect(await rowsOf(db, "SELECT n2, n3, n4 FROM saved WHERE statid IS NULL AND type <> 'I'")).toEqual([
      [-1, -1, -1],
    ]);
    expect(await saved(db, 'statid', 'C')).toEqual(Array(3).fill(["x'; --"]));
    expect((await call(db, "GET_COLUMN_STATS(NULL, 'STAFF', 'ID', stattab => 'SAVED', distcnt => ?)")).rows).toEqual([
      { DISTCNT: -1 },
    ]);
    expect(await card(db, 'STAFF')).toBe(6);
  });

  test('carries figures out of the catalog and back', async () => {
    const { db } = context;
    await db.query(`CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'STAFF'); CALL DBMS_STATS.EXPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', 'A');
      CALL DBMS_STATS.SET_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', 'A', 5000000000); CALL DBMS_STATS.DELETE_TABLE_STATS(NULL, 'STAFF')`);
    expect((await failure(call(db, "IMPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', 'B')"))).code).toBe(
      'NO_STATISTICS',
    );
    await call(db, "IMPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', 'A', cascade => FALSE)");
    expect([await card(db, 'STAFF'), await columnView(db, 'STAFF', 'DEPT')]).toEqual([5000000000, [-1, -1, -1]]);
    await call(db, "IMPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', 'A')");
    expect(await columnView(db, 'STAFF', 'DEPT')).toEqual([3, 1, 4]);
  });
});

onEnginesSteering(WITH_INDEXES, 'a user statistics table that users edit', (context) => {
  beforeEach(() => setUp(context));

  test('holds an index as Db2 does, in any schema', async () => {
    const { db } = context;
    await db.query("CREATE SCHEMA lab; CALL DBMS_STATS.CREATE_STAT_TABLE('LAB', 'SAVED')");
    const there = "stattab => 'SAVED', statown => 'LAB'";
    await call(db, `SET_INDEX_STATS(NULL, 'BY_DEPT', ${there}, numrows => 1, numlblks => 2, numdist => 3, flags => 3)`);
    expect(await rowsOf(db, 'SELECT C1, N2, N3, N4, FLAGS FROM LAB.SAVED')).toEqual([['BY_DEPT', 1, 3, 2, 3]]);
    await call(db, `DELETE_INDEX_STATS(NULL, 'BY_DEPT', ${there})`);
    expect(await rowsOf(db, 'SELECT C1, N2, N3, N4 FROM LAB.SAVED')).toEqual([['BY_DEPT', -1, -1, -1]]);
  });

  test('is imported as it was edited, unless it makes no sense', async () => {
    const { db } = context;
    const importAfter = (change) =>
      db.query(`CALL DBMS_STATS.EXPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED'); UPDATE saved SET ${change} WHERE c4 = 'DEPT';
        CALL DBMS_STATS.IMPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED')`);
    await call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')");
    await importAfter('n2 = 2');
    expect((await failure(importAfter("cl1 = '{'"))).message).toMatch(/STAFF.DEPT has '{' in CL1/);
    expect((await failure(importAfter(`cl1 = '{"planner": {"nullShare": "0; DROP TABLE staff"}}'`))).code).toBe(
      'INVALID_DATA',
    );
    expect((await failure(importAfter("n2 = 'NaN'"))).code).toBe('INVALID_DATA');
    expect((await failure(importAfter('version = 2'))).code).toBe('NEWER_FORMAT');
    expect(await columnView(db, 'STAFF', 'DEPT')).toEqual([2, 1, 4]);
  });
});
