import { beforeEach, expect, test } from 'vitest';
import { select, selectValue } from '../support/tables.js';
import { call, card, columnView, estimate, indexView, onEnginesSteering } from './support.js';

onEnginesSteering(['postgres'], 'an incremental gather', (context) => {
  const gather = async (more = '') =>
    (await call(context.db, `GATHER_TABLE_STATS(NULL, 'SALES'${more})`)).notices.at(-1);
  const fill = (week) =>
    context.db.query(`INSERT INTO sales SELECT ${week}, i, CASE WHEN i % 2 = 0 THEN 'big' ELSE 'c' || i % 7001 END, '{"a": 1}'
      FROM generate_series(${week * 4000}, ${week * 4000 + 3999}) AS i`);
  const addWeek = (week, parent = 'sales') =>
    context.db
      .query(
        `CREATE TABLE week_${week} PARTITION OF ${parent} FOR VALUES FROM (${week}) TO (${week + 1}) WITH (autovacuum_enabled = false)`,
      )
      .then(() => fill(week));

  beforeEach(async () => {
    await context.db.query(`CREATE TABLE sales (week int, id int, customer text, note json) PARTITION BY RANGE (week);
      CREATE TABLE early PARTITION OF sales FOR VALUES FROM (0) TO (2) PARTITION BY RANGE (week); CREATE INDEX by_both ON sales (customer, week);
      CALL DBMS_STATS.SET_TABLE_PREFS(NULL, 'SALES', 'INCREMENTAL', 'TRUE')`);
    for (const week of [0, 1, 2]) await addWeek(week, week < 2 ? 'early' : 'sales');
    expect(await gather()).toMatch(/^Read 3 of 3 /);
  });

  test("reads a new partition alone, and gives the whole table's figures", async () => {
    const { db } = context;
    const scans = () =>
      selectValue(
        db,
        "SELECT pg_stat_get_numscans(oid) + pg_stat_get_xact_numscans(oid) FROM pg_class WHERE relname = 'week_1'",
      );
    await addWeek(3);
    const before = await scans();
    expect([await gather(), await scans()]).toEqual([expect.stringMatching(/^Read 1 of 4 /), before]);
    expect([await card(db, 'SALES'), await card(db, 'EARLY'), await card(db, 'WEEK_3')]).toEqual([16_000, 8000, 4000]);
    const [truth] = await select(
      db,
      'SELECT count(DISTINCT week), count(DISTINCT id), count(DISTINCT customer), count(DISTINCT (customer, week)) FROM sales',
    );
    const found = [];
    for (const column of ['WEEK', 'ID', 'CUSTOMER']) found.push((await columnView(db, 'SALES', column))[0]);
    found.push((await indexView(db, 'SALES', 'BY_BOTH'))[2]);
    for (const [at, count] of found.entries()) expect(Math.abs(count / truth[at] - 1)).toBeLessThan(0.03);
    expect(await estimate(db, 'SELECT DISTINCT customer FROM sales')).toBe(found[2]);
    expect(
      await select(
        db,
        "SELECT most_common_vals::text, most_common_freqs FROM pg_stats WHERE tablename = 'sales' AND attname = 'customer'",
      ),
    ).toEqual([['{big}', [0.5]]]);
  });

  test('reads again what was changed, analysed or named, and forgets what was dropped', async () => {
    const { db } = context;
    expect(await gather()).toMatch(/^Read 0 of 3 /);
    await db.query('DELETE FROM week_0 WHERE id = 1; ANALYZE week_1');
    expect([await gather(), await gather(", partname => 'WEEK_2'")]).toEqual([
      expect.stringMatching(/^Read 2 /),
      expect.stringMatching(/^Read 1 /),
    ]);
    await db.query('DROP TABLE week_2');
    expect([await gather(), await card(db, 'SALES')]).toEqual([expect.stringMatching(/^Read 0 of 2 /), 7999]);
    await db.query('ALTER TABLE sales ADD more int');
    expect(await gather()).toMatch(/^Read 2 of 2 /);
    expect(await gather(', estimate_percent => 50')).toMatch(/cannot be merged from sketches, because a sample/);
  });
});
