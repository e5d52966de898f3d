// Figures that wait to be published, and the comparisons of two sets.
import { beforeEach, expect, test } from 'vitest';
import { failure, selectValue } from '../support/tables.js';
import {
  ALL_KINDS,
  call,
  card,
  createStaff,
  estimate,
  historyOf,
  momentOf,
  onEnginesSteering,
  rowsFrom,
} from './support.js';

onEnginesSteering(ALL_KINDS, 'pending statistics', (context) => {
  const GATHER = "GATHER_TABLE_STATS(NULL, 'STAFF')";
  /** The row count and the distinct departments, where they differ. */
  const differences = async (text) =>
    (await rowsFrom(context.db, `DIFF_TABLE_STATS_IN_${text}`))
      .filter(([, type, name, figure]) =>
        type === 'TABLE' ? figure === 'NUMROWS' : name === 'DEPT' && figure === 'DISTCNT',
      )
      .map((row) => row.slice(4));

  beforeEach(async () => {
    await createStaff(context);
    await call(context.db, GATHER);
    await context.db.query("INSERT INTO staff VALUES (7, 40, 'a'), (8, 40, 'b'), (9, 40, 'c')");
  });

  test('are seen only by DIFF until they are published or deleted', async () => {
    const { db } = context;
    await call(db, "SET_TABLE_PREFS(NULL, 'STAFF', 'PUBLISH', 'FALSE')");
    expect((await call(db, GATHER)).notices).toEqual([expect.stringMatching(/pending/)]);
    expect(await card(db, 'STAFF')).toBe(6);
    expect(await differences("PENDING(NULL, 'STAFF')")).toEqual([
      [9, 6, 50],
      [4, 3, 33.3],
    ]);
    expect(await differences("PENDING(NULL, 'STAFF', pctthreshold => 40)")).toEqual([[9, 6, 50]]);
    await call(db, "DELETE_PENDING_STATS(NULL, 'STAFF')");
    expect((await failure(call(db, "PUBLISH_PENDING_STATS(NULL, 'STAFF')"))).code).toBe('NO_STATISTICS');
    await call(db, GATHER);
    await db.query("INSERT INTO staff VALUES (10, 50, 'd')");
    await call(db, 'PUBLISH_PENDING_STATS(NULL, NULL)');
    expect(await historyOf(db, 'STAFF')).toEqual([
      ['GATHER', 6],
      ['PUBLISH', 9],
    ]);
    expect((await failure(differences("PENDING(NULL, 'STAFF')"))).code).toBe('NO_STATISTICS');
  });

  test('DIFF compares moments and user statistics tables too', async () => {
    const { db } = context;
    const then = await momentOf(context);
    await call(db, "CREATE_STAT_TABLE(NULL, 'SAVED')");
    await call(db, "EXPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', 'old')");
    await call(db, GATHER);
    await call(db, "EXPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', 'new')");
    for (const text of [
      `HISTORY(NULL, 'STAFF', '${then}')`,
      "STATTAB(NULL, 'STAFF', 'SAVED', statid1 => 'old')",
      "STATTAB(NULL, 'STAFF', 'SAVED', statid1 => 'old', statid2 => 'new')",
    ]) {
      expect(await differences(text), text).toEqual([
        [6, 9, 50],
        [3, 4, 33.3],
      ]);
    }
    expect(await rowsFrom(db, "DIFF_TABLE_STATS_IN_STATTAB(NULL, 'STAFF', 'SAVED', statid1 => 'new')")).toEqual([]);
    for (const text of ["HISTORY(NULL, 'STAFF', '2001-01-01 00:00:00')", "STATTAB(NULL, 'STAFF', 'SAVED')"]) {
      expect((await failure(differences(text))).code).toBe('NO_STATISTICS');
    }
  });
});

onEnginesSteering(['postgres'], 'TRY_PENDING_STATS', (context) => {
  const QUERY = 'SELECT * FROM t WHERE k = 0';
  async function tried(...queries) {
    for (const query of queries) await context.db.query(`INSERT INTO queries VALUES ($q$${query}$q$)`);
    return call(context.db, "TRY_PENDING_STATS(NULL, 'T', 'queries')");
  }

  beforeEach(() =>
    context.db.query(`CREATE TABLE t (id int, k int) WITH (autovacuum_enabled = false); CREATE INDEX ON t (k);
      CREATE TABLE queries (query text); INSERT INTO t SELECT i, i FROM generate_series(1, 2000) AS i;
      CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'T'); INSERT INTO t SELECT i, 0 FROM generate_series(1, 8000) AS i;
      CALL DBMS_STATS.SET_TABLE_PREFS(NULL, 'T', 'PUBLISH', 'FALSE'); CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'T')`),
  );

  test('says whose plan would change, and changes nothing', async () => {
    const { db } = context;
    const { rows } = await tried(QUERY, 'SELECT * FROM t WHERE id = $1');
    expect(rows).toMatchObject([
      { QUERY, PLAN_CHANGED: true, ROWS_BEFORE: 1, ROWS_AFTER: 8000, PLAN_AFTER: expect.stringContaining('Seq Scan') },
      { PLAN_CHANGED: false },
    ]);
    expect([
      await estimate(db, QUERY),
      await selectValue(db, "SELECT reltuples::int FROM pg_class WHERE relname = 't'"),
    ]).toEqual([1, 2000]);
    await call(db, "PUBLISH_PENDING_STATS(NULL, 'T')");
    expect(await estimate(db, QUERY)).toBe(8000);
  });

  test('never runs a query, nor takes a second statement', async () => {
    const { db } = context;
    await db.query('CREATE SEQUENCE calls');
    const refused = [
      "SELECT 1; SELECT nextval('calls')",
      'SELECT 1; COMMIT; DELETE FROM t',
      "SELECT 'a\\'; DELETE FROM t; --'",
      "ANALYZE SELECT nextval('calls')",
      "(ANALYZE) SELECT nextval('calls')",
      'DROP TABLE t',
      'SELECT * FROM absent',
    ];
    const { rows, notices } = await tried("SELECT nextval('calls')", 'DELETE FROM t;', ...refused);
    expect([rows.length, notices]).toEqual([2, refused.map(() => expect.stringMatching(/^Skipped the query/))]);
    expect(await selectValue(db, 'SELECT count(*) FROM t, calls WHERE NOT is_called')).toBe(10_000);
    expect(await selectValue(db, "SELECT count(*) FROM pg_prepared_statements WHERE statement LIKE 'PREPARE%'")).toBe(
      0,
    );
  });
});
