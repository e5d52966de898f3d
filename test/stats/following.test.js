// The catalog follows what PostgreSQL's planner really has, whoever gave it that.
import { beforeEach, expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failure, select, selectValue } from '../support/tables.js';
import {
  call,
  card,
  columnView,
  estimate,
  historyOf,
  listed,
  momentOf,
  needsSuperuser,
  onEnginesSteering,
  rowsFrom,
} from './support.js';

const GATHER = "GATHER_TABLE_STATS(NULL, 'T')";
const CREATE = `CREATE TABLE t (id int, k int) WITH (autovacuum_enabled = false);
  INSERT INTO t SELECT i, i % 10 FROM generate_series(1, 1000) AS i`;

onEnginesSteering(['postgres'], 'after a later ANALYZE', (context) => {
  const planned = () => estimate(context.db, 'SELECT * FROM t WHERE k = 77');
  const restore = (moment, more = '') => call(context.db, `RESTORE_TABLE_STATS(NULL, 'T', '${moment}'${more})`);

  beforeEach(async () => {
    await context.db.query(CREATE);
    await call(context.db, GATHER);
    await context.db.query('INSERT INTO t SELECT i, 77 FROM generate_series(1001, 6000) AS i; ANALYZE t');
  });

  test('the views, GET and EXPORT show its figures, and it is a version', async () => {
    const { db } = context;
    const shown = async () => [await card(db, 'T'), await columnView(db, 'T', 'K'), await historyOf(db, 'T')];
    const expected = [
      6000,
      [11, 0, 4],
      [
        ['GATHER', 1000],
        ['ANALYZE', 6000],
      ],
    ];
    expect(await shown()).toEqual(expected);
    expect(await rowsFrom(db, "GET_TABLE_STATS(NULL, 'T', numrows => ?)")).toEqual([[6000]]);
    expect(await rowsFrom(db, "GET_COLUMN_STATS(NULL, 'T', 'K', distcnt => ?)")).toEqual([[11]]);
    expect(await shown()).toEqual(expected);
    const sameTime = `SELECT stats_time = last_analyze FROM SYSSTAT.TABLES, pg_stat_user_tables WHERE tabname = 'T' AND relname = 't'`;
    expect(await selectValue(db, sameTime)).toBe(true);

    await call(db, "CREATE_STAT_TABLE(NULL, 'SAVED')");
    await call(db, "EXPORT_TABLE_STATS(NULL, 'T', stattab => 'SAVED')");
    await call(db, "DELETE_TABLE_STATS(NULL, 'T')");
    await call(db, "IMPORT_TABLE_STATS(NULL, 'T', stattab => 'SAVED')");
    expect(await planned()).toBe(5000);
  });

  test('RESTORE undoes a bad SET to what the planner had', async () => {
    const before = await momentOf(context);
    await call(context.db, "SET_TABLE_STATS(NULL, 'T', numrows => 3)");
    await call(context.db, "SET_COLUMN_STATS(NULL, 'T', 'K', distcnt => 3)");
    expect(await planned()).toBeLessThan(4);
    await restore(before);
    expect(await planned()).toBe(5000);
    expect((await historyOf(context.db, 'T')).map(([operation]) => operation).join()).toBe(
      'GATHER,ANALYZE,SET,SET,RESTORE',
    );
  });

  test('RESTORE to the present changes nothing, but with force republishes our latest figures', async () => {
    await restore(await momentOf(context));
    expect(await planned()).toBe(5000);
    await call(context.db, "SET_TABLE_STATS(NULL, 'T', numrows => 70000)");
    await context.db.query('ANALYZE t');
    await restore(await momentOf(context), ', force => TRUE');
    expect([await card(context.db, 'T'), await estimate(context.db, 'TABLE t')]).toEqual([70_000, 70_000]);
  });

  test('RESTORE to before any history gives a time that works', async () => {
    const { code, message } = await failure(restore(new Date(Date.now() - 3_600_000).toJSON()));
    expect([code, await planned()]).toEqual(['NO_STATISTICS', 5000]);
    await restore(message.match(/earliest time is (.*?),/)[1]);
    expect(await card(context.db, 'T')).toBe(1000);
  });

  test('the table is stale although no row has changed, also once it has been read', async () => {
    const { db } = context;
    await call(db, GATHER);
    expect(await listed(db, 'LIST AUTO')).toEqual([]);
    await db.query('ANALYZE t');
    expect(await listed(db, 'LIST AUTO')).toEqual(['T']);
    await call(db, "GET_TABLE_STATS(NULL, 'T')");
    expect([await listed(db, 'GATHER STALE'), await listed(db, 'LIST STALE')]).toEqual([['T'], []]);
  });

  test('a read-only transaction can read its figures', async () => {
    await context.db.query('BEGIN READ ONLY');
    expect(await rowsFrom(context.db, "GET_TABLE_STATS(NULL, 'T', numrows => ?)")).toEqual([[6000]]);
    expect(await card(context.db, 'T')).toBe(6000);
    await context.db.query('COMMIT');
  });
});

onEngines(['postgres'], "an owner's gather", (context) => {
  beforeEach(() => context.db.query(CREATE));

  test('says so if the planner cannot have its figures, and is not stale for its own ANALYZE', async () => {
    const { notices } = await call(context.db, GATHER);
    expect(notices).toEqual(
      needsSuperuser(context.engine) ? [expect.stringMatching(/superuser.*ADVISE_TABLE_STATS/)] : [],
    );
    expect([await historyOf(context.db, 'T'), await listed(context.db, 'LIST AUTO')]).toEqual([[['GATHER', 1000]], []]);
  });

  test("respects a DBA's own n_distinct", async () => {
    const { db } = context;
    await db.query('ALTER TABLE t ALTER id SET (n_distinct = 500)');
    await call(db, GATHER);
    expect(await estimate(db, 'SELECT id FROM t GROUP BY id')).toBe(500);
    expect(
      await select(
        db,
        "SELECT 'n_distinct=500' = ANY (attoptions) FROM pg_attribute WHERE attrelid = 't'::regclass AND attname = 'id'",
      ),
    ).toEqual([[true]]);
  });
});
