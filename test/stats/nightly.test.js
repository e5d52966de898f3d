// Preferences, and the routines that cover a schema or a database.
import { beforeEach, expect, test } from 'vitest';
import { runRound, submit } from '../jobs/support.js';
import { runCli } from '../support/cli.js';
import { onEngines } from '../support/engines.js';
import { barrier } from '../support/postgres-sessions.js';
import { createTable, failure, select } from '../support/tables.js';
import {
  ALL_KINDS,
  call,
  card,
  columnView,
  historyOf,
  listed,
  momentOf,
  onEnginesSteering,
  rowsFrom,
  rowsOf,
  run,
} from './support.js';

async function createTables(db) {
  const rows = Array.from({ length: 40 }, (_, i) => [i, i % 4]);
  for (const table of ['a', 'b']) await createTable(db, table, 'x INTEGER, y INTEGER', rows);
}

onEnginesSteering(ALL_KINDS, 'a nightly gather', (context) => {
  const cards = async () => [await card(context.db, 'A'), await card(context.db, 'B')];
  beforeEach(() => createTables(context.db));

  test("a table's preference outranks the global one, which outranks the default", async () => {
    const { db } = context;
    const percent = async (table) => (await rowsFrom(db, `GET_PREFS('stale_percent', NULL, ${table}, ?)`))[0][0];
    const percents = async () => [await percent('NULL'), await percent("'A'"), await percent("'B'")];
    expect(await percents()).toEqual(['10', '10', '10']);
    await call(db, "SET_GLOBAL_PREFS('STALE_PERCENT', '50')");
    await call(db, "SET_TABLE_PREFS(NULL, 'A', 'STALE_PERCENT', '1')");
    await run(db, 'DROP TABLE IF EXISTS absent');
    expect(await percents()).toEqual(['50', '1', '50']);
    await listed(db, 'GATHER');
    await db.query(`INSERT INTO a VALUES (0, 0); INSERT INTO b VALUES ${Array(10).fill('(0, 0)')}`);
    expect(await listed(db, 'LIST STALE')).toEqual(['A']);
    await call(db, "SET_SCHEMA_PREFS(NULL, 'STALE_PERCENT', '20')");
    expect(await listed(db, 'LIST STALE')).toEqual(['B']);
    await call(db, "DELETE_TABLE_PREFS(NULL, 'A', 'STALE_PERCENT')");
    await call(db, "SET_GLOBAL_PREFS('STALE_PERCENT', NULL)");
    expect(await percents()).toEqual(['10', '10', '20']);
  });

  test('a gather follows the preferences where the call and the constants leave it open', async () => {
    const { db } = context;
    const counts = async (table) => [(await columnView(db, table, 'X'))[0], (await columnView(db, table, 'Y'))[0]];
    await call(db, "SET_TABLE_PREFS(NULL, 'A', 'METHOD_OPT', 'FOR COLUMNS y')");
    await call(db, "SET_TABLE_PREFS(NULL, 'B', 'CASCADE', 'false')");
    await call(
      db,
      `GATHER_DATABASE_STATS(estimate_percent => DBMS_STATS.AUTO_SAMPLE_SIZE, cascade => DBMS_STATS.AUTO_CASCADE,
      degree => DBMS_STATS.AUTO_DEGREE, no_invalidate => DBMS_STATS.AUTO_INVALIDATE)`,
    );
    expect([await cards(), await counts('A'), await counts('B')]).toEqual([
      [40, 40],
      [-1, 4],
      [-1, -1],
    ]);
    await call(
      db,
      "GATHER_SCHEMA_STATS(NULL, method_opt => 'FOR ALL COLUMNS', cascade => TRUE, degree => DBMS_STATS.DEFAULT_DEGREE)",
    );
    expect([await counts('A'), await counts('B')]).toEqual([
      [40, 4],
      [40, 4],
    ]);
  });

  test('a preference that makes no sense is refused', async () => {
    for (const [preference, message] of [
      ["'STALE_PRECENT', '1'", /Did you mean STALE_PERCENT/],
      ["'STALE_PERCENT', '-1'", /a percentage/],
      ["'ESTIMATE_PERCENT', '101'", /100/],
      ["'PUBLISH', 'perhaps'", /TRUE or FALSE/],
      ["'GRANULARITY', 'fine'", /GLOBAL/],
      ["'METHOD_OPT', 'FOR COLUMNS nope'", /no column nope/i],
    ]) {
      expect((await failure(call(context.db, `SET_TABLE_PREFS(NULL, 'A', ${preference})`))).message).toMatch(message);
    }
  });

  test('a schema is exported, deleted, imported, locked and restored, and each change is a version', async () => {
    const { db } = context;
    const untouched = await momentOf(context);
    await listed(db, 'GATHER');
    await call(db, "CREATE_STAT_TABLE(NULL, 'SAVED')");
    await call(db, "EXPORT_SCHEMA_STATS(NULL, 'SAVED', 'one')");
    await call(db, "SET_TABLE_STATS(NULL, 'A', numrows => 7)");
    const set = await momentOf(context);
    await call(db, 'LOCK_SCHEMA_STATS(NULL)');
    await call(db, "UNLOCK_TABLE_STATS(NULL, 'A')");
    expect((await call(db, 'DELETE_SCHEMA_STATS(NULL)')).notices.at(-1)).toMatch(
      /Skipped 2 tables whose statistics are locked/,
    );
    expect(await cards()).toEqual([-1, 40]);
    await call(db, 'UNLOCK_SCHEMA_STATS(NULL)');
    await call(db, "IMPORT_SCHEMA_STATS(NULL, 'SAVED', 'one')");
    expect(await cards()).toEqual([40, 40]);
    await call(db, `RESTORE_SCHEMA_STATS(NULL, '${set}')`);
    for (const text of [`RESTORE_SCHEMA_STATS(NULL, '${untouched}')`, "IMPORT_SCHEMA_STATS(NULL, 'SAVED', 'two')"]) {
      expect((await failure(call(db, text))).code).toBe('NO_STATISTICS');
    }
    expect(await cards()).toEqual([7, 40]);
    expect(await historyOf(db, 'A')).toEqual([
      ['GATHER', 40],
      ['SET', 7],
      ['DELETE', -1],
      ['IMPORT', 40],
      ['RESTORE', 7],
    ]);
    const [[shown]] = await rowsOf(
      db,
      "SELECT STATS_TIME FROM SYSSTAT.TABLES WHERE TABSCHEMA = CURRENT SCHEMA AND TABNAME = 'A'",
    );
    expect(
      await rowsOf(
        db,
        "SELECT max(STATS_TIME) FROM SYSSTAT.HISTORY WHERE TABSCHEMA = CURRENT SCHEMA AND TABNAME = 'A'",
      ),
    ).toEqual([[shown]]);
  });

  test('each time in SYSSTAT.HISTORY restores its own version', async () => {
    const { db } = context;
    for (const numrows of [1, 2, 3]) await db.stats.setTableStats({ ownname: null, tabname: 'a', numrows });
    const versions = await rowsOf(
      db,
      "SELECT STATS_TIME, CARD FROM SYSSTAT.HISTORY WHERE TABSCHEMA = CURRENT SCHEMA AND TABNAME = 'A' ORDER BY STATS_TIME",
    );
    expect(versions).toHaveLength(3);
    for (const [as_of_timestamp, rows] of versions) {
      await db.stats.restoreTableStats({ ownname: null, tabname: 'a', as_of_timestamp });
      expect(await card(db, 'A')).toBe(rows);
    }
  });
});

onEngines(['postgres'], 'a schema gather that cannot do one table', (context) => {
  beforeEach(() => createTables(context.db));

  test('skips a table on which another connection holds a lock', async () => {
    const { db } = context;
    const lock = await barrier(db.database, 'LOCK a');
    const { notices } = await call(db, 'GATHER_SCHEMA_STATS(NULL)');
    expect(await select(db, 'SHOW lock_timeout')).toEqual([['0']]);
    await db.query("SET lock_timeout = '50ms'");
    expect((await failure(call(db, 'LOCK_SCHEMA_STATS(NULL)'))).message).toMatch(/public.a: .*lock timeout/);
    await lock.release();
    expect(notices).toEqual(
      expect.arrayContaining(['Skipped public.a, on which another connection holds a lock.', 'Gathered 1 table: B.']),
    );
    expect([await card(db, 'A'), await card(db, 'B')]).toEqual([-1, 40]);
  });

  test('shows in its job as FAILED, which is neither retried nor counted', async () => {
    const { db } = context;
    const { url } = db.database;
    await call(db, "SET_TABLE_PREFS(NULL, 'A', 'METHOD_OPT', 'FOR COLUMNS y')");
    await db.query('ALTER TABLE a DROP y');
    const job = await submit(db, 'DBMS_STATS.GATHER_SCHEMA_STATS(NULL);', { interval: "now() + INTERVAL '1 day'" });
    expect(await runCli(['jobs', '--once', '--db', url])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Failed on public.a'),
    });
    expect([await card(db, 'B'), await runRound(url)]).toEqual([40, []]);
    await db.query(`CALL DBMS_JOB.RUN(${job})`);
    expect(
      await select(
        db,
        "SELECT failures, broken, next_date > now() + INTERVAL '23 hours' FROM SYSTOOLS.ADMIN_TASK_LIST",
      ),
    ).toEqual([[0, false, true]]);
    expect(await select(db, 'SELECT status, message FROM SYSTOOLS.ADMIN_TASK_STATUS')).toEqual(
      Array(2).fill(['FAILED', expect.stringContaining('Failed on public.a')]),
    );
  });
});
