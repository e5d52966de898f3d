import { beforeEach, expect, test } from 'vitest';
import { failure, select, selectValue } from '../support/tables.js';
import { call, card, columnView, connectToSteer, estimate, momentOf, onEnginesSteering, planOf } from './support.js';

/** `kind` is skewed, `amount` is uneven, and a fifth of `note` is NULL. Autovacuum would race with the tests. */
const createOrders = (db, rows) =>
  db.query(`
    DO $$ BEGIN CREATE TYPE mood AS ENUM ('low', 'high'); CREATE DOMAIN label AS varchar(20); END $$;
    CREATE TABLE orders WITH (autovacuum_enabled = false) AS
    SELECT i AS id, CASE WHEN i % 10 < 8 THEN 0 ELSE i % 50 END AS kind, (i * 7919 % 1000) ^ 2 AS amount,
      CASE WHEN i % 5 > 0 THEN 'it''s "n", \\' || i % 400 END::label AS note, DATE '2020-01-01' + i % 900 AS day,
      CASE WHEN i % 9 = 0 THEN 'high' ELSE 'low' END::mood AS mood, ARRAY[i % 3, 7] AS tags
    FROM generate_series(1, ${rows}) AS i`);

const FILTERS = [
  'true',
  'kind = 0',
  'kind = 48',
  'id = 5',
  'id < 3000',
  'amount < 10000',
  'note IS NULL',
  "note > 'it''s \"n\", \\3'",
  "day > '2022-01-01'",
  "mood = 'high'",
  "tags = '{1,7}'",
];

async function estimates(db) {
  const found = [await estimate(db, 'SELECT DISTINCT day FROM orders')];
  for (const filter of FILTERS) found.push(await estimate(db, `SELECT * FROM orders WHERE ${filter}`));
  return found;
}

onEnginesSteering(['postgres'], 'the planner', (context) => {
  const rowsWhere = (filter) => estimate(context.db, `SELECT * FROM orders WHERE ${filter}`);
  const restore = (as_of_timestamp) =>
    context.db.stats.restoreTableStats({ ownname: null, tabname: 'orders', as_of_timestamp });
  const held = (column, what) =>
    selectValue(context.db, `SELECT ${what} FROM pg_stats WHERE tablename = 'orders' AND attname = '${column}'`);

  beforeEach(async () => {
    await context.db.query('SET max_parallel_workers_per_gather = 0');
    await createOrders(context.db, 10000);
  });

  test('estimates follow SET, and RESTORE brings back those of a plain ANALYZE', async () => {
    const { db } = context;
    await db.query('ANALYZE orders');
    expect([await card(db, 'ORDERS'), await columnView(db, 'ORDERS', 'NOTE')]).toEqual([
      10000,
      [320, 2000, expect.any(Number)],
    ]);
    const [before, moment] = [await estimates(db), await momentOf(context)];
    await call(db, "SET_TABLE_STATS(NULL, 'ORDERS', numrows => 1000000, numblks => 50000)");
    expect([await rowsWhere('true'), await rowsWhere('kind = 0')]).toEqual([1_000_000, 800_000]);
    await call(db, "SET_COLUMN_STATS(NULL, 'ORDERS', 'KIND', distcnt => 500)");
    await call(db, "SET_COLUMN_STATS(NULL, 'ORDERS', 'ID', distcnt => 10000)");
    await call(db, "SET_COLUMN_STATS(NULL, 'ORDERS', 'MOOD', nullcnt => 500000)");
    expect([await rowsWhere('kind = 0'), await rowsWhere('id = 5'), await rowsWhere('mood IS NULL')]).toEqual([
      2000, 100, 500_000,
    ]);
    expect(await rowsWhere("mood = 'high'")).toBe(55_550);
    await call(db, "SET_COLUMN_STATS(NULL, 'ORDERS', 'NOTE', avgclen => 300)");
    expect((await planOf(db, 'SELECT note FROM orders'))['Plan Width']).toBe(300);
    await restore(moment);
    expect(await estimates(db)).toEqual(before);
  });

  test('a join plan changes, also for a prepared statement, and RESTORE changes it back', async () => {
    const { db } = context;
    await db.query('CREATE TABLE picks AS SELECT i AS id FROM generate_series(1, 3) AS i; CREATE INDEX ON orders (id)');
    await call(db, 'GATHER_SCHEMA_STATS(NULL)');
    await db.query(`SET enable_mergejoin = off; PREPARE joined AS SELECT * FROM picks JOIN orders USING (id);
      PREPARE filtered AS SELECT * FROM orders WHERE kind = 0`);
    const method = async () => (await planOf(db, 'EXECUTE joined'))['Node Type'];
    const as_of_timestamp = await momentOf(context);
    expect([await method(), await estimate(db, 'EXECUTE filtered')]).toEqual(['Nested Loop', 8000]);
    await call(db, "SET_TABLE_STATS(NULL, 'PICKS', numrows => 5000000)");
    expect(await method()).toBe('Hash Join');
    await db.stats.restoreTableStats({ ownname: null, tabname: 'picks', as_of_timestamp });
    expect([await method(), await estimate(db, 'EXECUTE filtered')]).toEqual(['Nested Loop', 8000]);
    await call(db, "SET_COLUMN_STATS(NULL, 'ORDERS', 'KIND', distcnt => 100)");
    expect(await estimate(db, 'EXECUTE filtered')).toBe(100);
  });

  test("statistics imported for a small copy in another database give the large table's estimates", async () => {
    const { db, engine } = context;
    await db.query(`CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'ORDERS'); CALL DBMS_STATS.CREATE_STAT_TABLE(NULL, 'SAVED');
      CALL DBMS_STATS.EXPORT_TABLE_STATS(NULL, 'ORDERS', stattab => 'SAVED')`);
    const gathered = await estimates(db);
    for (const [at, filter] of FILTERS.entries()) {
      const actual = await selectValue(db, `SELECT count(*) FROM orders WHERE ${filter}`);
      expect(Math.abs(gathered[at + 1] / actual - 1), filter).toBeLessThan(0.02);
    }
    const rows = await selectValue(db, 'SELECT json_agg(saved)::text FROM saved');
    const database = await engine.createDatabase();
    const copy = await connectToSteer(engine, database);
    try {
      await createOrders(copy, 20);
      await call(copy, "CREATE_STAT_TABLE(NULL, 'SAVED')");
      await copy.query(`INSERT INTO saved SELECT * FROM json_populate_recordset(NULL::saved, $j$${rows}$j$)`);
      await call(copy, "IMPORT_TABLE_STATS(NULL, 'ORDERS', stattab => 'SAVED')");
      expect(await estimates(copy)).toEqual(gathered);
    } finally {
      await copy.close().then(database.drop);
    }
  });

  test('a gather gives the planner exact distinct counts, where ANALYZE only guesses', async () => {
    const { db } = context;
    await db.query(
      'CREATE TABLE tail AS SELECT CASE WHEN i % 4 = 0 THEN i ELSE i % 100 END AS x FROM generate_series(1, 40000) AS i',
    );
    await call(db, "GATHER_TABLE_STATS(NULL, 'TAIL', method_opt => 'FOR ALL COLUMNS SIZE 4')");
    expect(await estimate(db, 'SELECT DISTINCT x FROM tail')).toBe(
      await selectValue(db, 'SELECT count(DISTINCT x) FROM tail'),
    );
  });

  test('method_opt sizes the histograms, and DELETE takes them away', async () => {
    const { db } = context;
    const buckets = (column) => held(column, 'cardinality(histogram_bounds::text::text[]) - 1');
    await call(
      db,
      "GATHER_TABLE_STATS(NULL, 'ORDERS', method_opt => 'FOR ALL COLUMNS FOR COLUMNS id SIZE 10, amount SIZE 1')",
    );
    expect([await buckets('id'), await buckets('amount'), await buckets('day')]).toEqual([10, null, 100]);
    expect(await held('tags', 'most_common_elems::text')).toBe('{0,1,2,7}');
    await call(db, "GATHER_TABLE_STATS(NULL, 'ORDERS', method_opt => 'FOR ALL COLUMNS SIZE REPEAT')");
    expect([await buckets('id'), await buckets('amount')]).toEqual([100, null]);
    await call(db, "DELETE_COLUMN_STATS(NULL, 'ORDERS', 'ID', col_stat_type => 'HISTOGRAM')");
    expect([await buckets('id'), await held('id', 'n_distinct')]).toEqual([null, -1]);
    await call(db, "DELETE_TABLE_STATS(NULL, 'ORDERS')");
    expect(
      await select(
        db,
        "SELECT reltuples, (SELECT count(*) FROM pg_stats WHERE tablename = relname) FROM pg_class WHERE relname = 'orders'",
      ),
    ).toEqual([[-1, 0]]);
  });

  test('a rollback, or a damaged histogram, leaves the planner as it was', async () => {
    const { db } = context;
    await db.query(`CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'ORDERS'); CALL DBMS_STATS.CREATE_STAT_TABLE(NULL, 'SAVED');
      CALL DBMS_STATS.EXPORT_TABLE_STATS(NULL, 'ORDERS', stattab => 'SAVED')`);
    const before = await estimates(db);
    await db.query("BEGIN; CALL DBMS_STATS.SET_TABLE_STATS(NULL, 'ORDERS', numrows => 5); ROLLBACK");
    await db.query(`UPDATE saved SET n2 = 5 WHERE type = 'T';
      UPDATE saved SET cl1 = replace(cl1, '"most_common_freqs":"{', '"most_common_freqs":"{0.1,') WHERE c4 = 'KIND'`);
    expect((await failure(call(db, "IMPORT_TABLE_STATS(NULL, 'ORDERS', stattab => 'SAVED')"))).code).toBe(
      'INVALID_DATA',
    );
    expect(await estimates(db)).toEqual(before);
  });

  test('a lock gives back the settings that it found', async () => {
    const { db } = context;
    await db.query('CREATE TABLE tuned (a int) WITH (autovacuum_analyze_scale_factor = 0.02, fillfactor = 90)');
    const options = () =>
      selectValue(db, "SELECT ARRAY(SELECT unnest(reloptions) ORDER BY 1) FROM pg_class WHERE relname = 'tuned'");
    await db.query("CALL DBMS_STATS.LOCK_TABLE_STATS(NULL, 'TUNED'); CALL DBMS_STATS.LOCK_TABLE_STATS(NULL, 'TUNED')");
    expect(await options()).toEqual([
      'autovacuum_analyze_scale_factor=100',
      'autovacuum_analyze_threshold=2147483647',
      'fillfactor=90',
    ]);
    await call(db, "UNLOCK_TABLE_STATS(NULL, 'TUNED')");
    expect(await options()).toEqual(['autovacuum_analyze_scale_factor=0.02', 'fillfactor=90']);
    expect((await call(db, "SET_TABLE_STATS(NULL, 'TUNED', numrows => 9)")).notices).toEqual([
      expect.stringMatching(/planned as empty/),
    ]);
  });

  test('a table that we never touched is empty until it is analysed, and then stale by its changes', async () => {
    const { db } = context;
    const found = async (need) => (await call(db, `GATHER_SCHEMA_STATS(NULL, options => 'LIST ${need}')`)).notices[0];
    await db.query('VACUUM orders');
    expect([await card(db, 'ORDERS'), await found('EMPTY')]).toEqual([10000, 'Found 1 table: ORDERS.']);
    await db.query('SELECT pg_stat_force_next_flush(); ANALYZE orders');
    expect(await found('AUTO')).toBe('Found 0 tables.');
    await db.query('DELETE FROM orders WHERE id <= 1001; SELECT pg_stat_force_next_flush()');
    expect(await found('STALE')).toBe('Found 1 table: ORDERS.');
  });

  test('figures follow a renamed table, and names that differ in case stay apart', async () => {
    const { db } = context;
    await db.query(`CALL DBMS_STATS.SET_TABLE_STATS(NULL, 'ORDERS', avgrlen => 77); ALTER TABLE orders RENAME TO "Twin";
      CREATE MATERIALIZED VIEW "TWIN" AS SELECT 1 AS a; CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'TWIN'); CALL DBMS_STATS.LOCK_TABLE_STATS(NULL, 'TWIN')`);
    expect(await select(db, 'SELECT TABNAME, AVGROWSIZE FROM SYSSTAT.TABLES ORDER BY 2')).toEqual([
      ['TWIN', 4],
      ['Twin', 77],
    ]);
    expect((await failure(call(db, "GET_TABLE_STATS(NULL, 'twin')"))).code).toBe('AMBIGUOUS_NAME');
  });

  test('a partial index counts its own entries, and a parent leaves out the rows of its children', async () => {
    const { db } = context;
    await db.query(
      'CREATE INDEX rare ON orders (kind) WHERE kind > 0; CREATE INDEX ON orders USING gin (tags); CREATE TABLE child () INHERITS (orders); INSERT INTO child (kind) VALUES (1)',
    );
    await call(db, "GATHER_TABLE_STATS(NULL, 'ORDERS')");
    expect((await call(db, "GET_INDEX_STATS(NULL, 'RARE', numrows => ?, numdist => ?)")).rows).toEqual([
      { NUMROWS: 2000, NUMDIST: 10 },
    ]);
    expect(await card(db, 'ORDERS')).toBe(10000);
  });
});
