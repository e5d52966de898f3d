import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { probeOf, qErrors } from '../support/estimates.js';
import { failure, select, selectValue } from '../support/tables.js';
import { call } from './support.js';

const DEFINITIONS = `SELECT attname::text, nullif(attstattarget, -1)::text, attoptions::text FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum > 0
  UNION ALL SELECT stxname, NULL, NULL FROM pg_statistic_ext UNION ALL SELECT relname, NULL, reloptions::text FROM pg_class WHERE relname = 't' ORDER BY 1`;

onEngines(['postgres'], "advice, as the table's owner", (context) => {
  const query = async (sql) => (await context.db.query(sql)).rows;
  const advise = async (more = {}) =>
    (await context.db.stats.adviseTableStats({ ownname: null, tabname: 't', ...more })).rows;
  const create = (columns, rows) =>
    context.db.query(`SELECT setseed(0.5); CREATE TABLE t WITH (autovacuum_enabled = false) AS
      SELECT ${columns} FROM generate_series(1, ${rows}) AS i; SELECT pg_stat_force_next_flush(); ANALYZE t`);
  const createOrders = () => create('CASE WHEN i <= 80000 THEN i / 200 ELSE i / 2 END AS "Order"', 200_000);

  async function worstError(...tails) {
    const probes = [];
    for (const tail of tails) probes.push(await probeOf(query, `SELECT 1 FROM t ${tail}`));
    return Math.max(...(await qErrors(query, probes)));
  }

  test('changes nothing until it is applied, then outlasts ANALYZE, and is undone exactly', async () => {
    const { db } = context;
    await createOrders();
    // ANALYZE samples at random. With so small a sample, every draw is far from the truth.
    await db.query('ALTER TABLE t ALTER "Order" SET STATISTICS 40; ANALYZE t');
    const [original, tails] = [
      await select(db, DEFINITIONS),
      ['GROUP BY "Order"', 'WHERE "Order" = 333', 'WHERE "Order" = 77777'],
    ];
    expect(await advise()).toMatchObject([
      { TABNAME: 'T', COLUMNS: 'Order', QERROR_AFTER: null, STATEMENT: expect.stringContaining('n_distinct = -0.302') },
      { STATEMENT: expect.stringContaining('SET STATISTICS 500') },
    ]);
    expect(await select(db, DEFINITIONS)).toEqual(original);
    for (const { QERROR, QERROR_AFTER } of await advise({ apply: true }))
      expect([QERROR > 2, QERROR_AFTER < 1.5]).toEqual([true, true]);
    await db.query('ANALYZE t');
    expect(await worstError(...tails)).toBeLessThan(1.5);
    expect(await advise()).toEqual([]);
    await call(db, "RESET_ADVICE(NULL, 'T')");
    expect(await select(db, DEFINITIONS)).toEqual(original);
    expect(await worstError(...tails)).toBeGreaterThan(2);
  });

  test('has its distinct count kept up to date by gathers, until someone else sets one', async () => {
    const { db } = context;
    const declared = () =>
      selectValue(
        db,
        "SELECT option_value FROM pg_attribute, pg_options_to_table(attoptions) WHERE attrelid = 't'::regclass AND option_name = 'n_distinct'",
      );
    await createOrders();
    await advise({ apply: true });
    await db.query('ALTER TABLE t RENAME "Order" TO o; INSERT INTO t SELECT 5 FROM generate_series(1, 200000)');
    await call(db, "GATHER_TABLE_STATS(NULL, 'T')");
    expect(await declared()).toBe('-0.151');
    await db.query('ALTER TABLE t ALTER o SET (n_distinct = 500); ANALYZE t');
    expect((await advise({ apply: true }))[0]).toMatchObject({
      FINDING: expect.stringContaining('n_distinct = 500'),
      STATEMENT: null,
    });
    expect((await call(db, "RESET_ADVICE(NULL, 'T')")).notices).toContainEqual(
      expect.stringContaining('has been changed since'),
    );
    expect(await declared()).toBe('500');
  });

  test('gives a dependency no list of combinations, and a looser tie such a list', async () => {
    await create(
      'i % 1000 AS city, i % 1000 / 20 AS state, i / 7 % 31 AS a, CASE WHEN random() < 0.8 THEN i / 7 % 31 ELSE floor(random() * 31) END AS b',
      60_000,
    );
    const rows = await advise({ apply: true });
    expect(rows.map(({ COLUMNS, STATEMENT }) => [COLUMNS, /\(.*?\)/.exec(STATEMENT)[0]])).toEqual([
      ['CITY, STATE', '(ndistinct, dependencies)'],
      ['A, B', '(ndistinct, mcv)'],
    ]);
    await context.db.query('ANALYZE t');
    expect(await worstError('WHERE city = 100 AND state = 5', 'WHERE a = 3 AND b = 3')).toBeLessThan(2);
  });

  test('raises the target for rare rows even if the last sample was lucky', async () => {
    await create('CASE WHEN i % 20000 = 0 THEN i END AS err', 300_000);
    await call(context.db, "GATHER_TABLE_STATS(NULL, 'T')");
    expect(await advise({ apply: true })).toMatchObject([
      { STATEMENT: expect.stringContaining('SET STATISTICS 1000') },
    ]);
    expect(await worstError('WHERE err IS NOT NULL')).toBe(1);
  });

  test('lowers the threshold only once the newest values are measured wrong, and the table is stale sooner', async () => {
    const { db } = context;
    const grow = (from, rows) =>
      db.query(`INSERT INTO t SELECT date '2026-01-01' + i / 100 FROM generate_series(${from}, ${from + rows}) AS i`);
    await create("date '2026-01-01' + i / 100 AS d", 30_000);
    expect(await advise()).toEqual([]);
    await grow(30_001, 2000);
    const [row, ...more] = await advise({ apply: true });
    expect([row.STATEMENT, row.QERROR > 30, row.QERROR_AFTER < 2, more]).toEqual([
      expect.stringContaining('scale_factor = 0.01'),
      true,
      true,
      [],
    ]);
    await call(db, "GATHER_TABLE_STATS(NULL, 'T')");
    await grow(32_001, 1000);
    expect((await call(db, "GATHER_SCHEMA_STATS(NULL, options => 'LIST STALE')")).notices).toEqual([
      'Found 1 table: T.',
    ]);
  });

  test('is none for a healthy table, but for what its queries need, and never runs those', async () => {
    const { db } = context;
    await create(
      'i AS id, floor(random() * 900) AS a, floor(random() * 900) AS b, random() AS x, random() < 0.1 AS flag',
      100_000,
    );
    await db.query('CREATE INDEX ON t (a, b)');
    expect(await advise()).toEqual([]);
    await db.query(`CREATE SEQUENCE runs; CREATE TABLE q (note text, query text); INSERT INTO q (query) VALUES
      ('SELECT a, b, count(*) FROM t GROUP BY a, b'), ('DELETE FROM t WHERE a = $1 AND nextval(''runs'') > 0'),
      ('SELECT 1 FROM t WHERE id < 5000000000'), ('SELECT 1; DROP TABLE t'), ('SELECT nothing')`);
    const { rows, notices } = await call(db, "ADVISE_TABLE_STATS(NULL, 'T', TRUE, 'q')");
    expect(rows).toMatchObject([{ COLUMNS: 'A, B', STATEMENT: expect.stringContaining('(ndistinct)') }]);
    expect(notices.filter((text) => text.startsWith('Skipped the query'))).toHaveLength(2);
    expect(await select(db, 'SELECT count(*), (SELECT is_called FROM runs) FROM t')).toEqual([[100_000, false]]);
  });

  test('leaves nothing half applied when a remedy fails, and respects a lock', async () => {
    const { db } = context;
    await createOrders();
    await db.query(`CREATE FUNCTION fussy(a int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN a; END'; CREATE INDEX ON t (fussy("Order"));
      CREATE OR REPLACE FUNCTION fussy(a int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RAISE ''no''; END'`);
    const original = await select(db, DEFINITIONS);
    expect((await failure(advise({ apply: true }))).message).toMatch(/no/);
    expect(await select(db, DEFINITIONS)).toEqual(original);
    expect((await call(db, "RESET_ADVICE(NULL, 'T')")).notices).toEqual([expect.stringContaining('no advice')]);
    await call(db, "LOCK_TABLE_STATS(NULL, 'T')");
    expect((await failure(advise({ apply: true }))).code).toBe('STATISTICS_LOCKED');
  });
});
