import { expect, test } from 'vitest';
import { geometricMean, probesByClass, qErrors } from '../support/estimates.js';
import { selectValue } from '../support/tables.js';
import { call, columnView, estimate, onEnginesSteering } from './support.js';

onEnginesSteering(['postgres'], "a gather's estimates", (context) => {
  const query = async (sql) => (await context.db.query(sql)).rows;

  test('are no worse than those of ANALYZE in any class, and right just past its list of common values', async () => {
    const { db } = context;
    await db.query(`SELECT setseed(0.5); CREATE TABLE t WITH (autovacuum_enabled = false) AS
      SELECT CASE WHEN i <= 60000 THEN i / 100 ELSE i END AS orders, 'it''s "' || floor(exp(random() * ln(30000))) || '", \\' AS word,
        CASE WHEN i % 3 > 0 THEN timestamptz '2026-01-01' + power(random(), 3) * interval '99 days' END AS seen
      FROM generate_series(1, 120000) AS i; ANALYZE t`);
    const cases = [];
    for (const column of ['orders', 'word', 'seen']) {
      for (const [kind, probes] of await probesByClass(query, 't', column, 10)) {
        cases.push({ name: `${column} ${kind}`, probes, analysed: geometricMean(await qErrors(query, probes)) });
      }
    }
    await call(db, "GATHER_TABLE_STATS(NULL, 'T')");
    for (const { name, probes, analysed } of cases) {
      expect(geometricMean(await qErrors(query, probes)), name).toBeLessThan(1.15 * analysed);
    }
    const rows = (filter) => estimate(db, `SELECT 1 FROM t WHERE ${filter}`);
    expect([await rows('orders = 444'), await rows('orders = 99999')]).toEqual([100, 1]);
  });

  test("from a sample have a distinct count that is nearer than ANALYZE's", async () => {
    const { db } = context;
    await db.query(`SELECT setseed(0.5); CREATE TABLE t WITH (autovacuum_enabled = false) AS
      SELECT floor(exp(random() * ln(200000)))::int AS k FROM generate_series(1, 300000); ANALYZE t`);
    const analysed = await estimate(db, 'SELECT DISTINCT k FROM t');
    await call(db, "GATHER_TABLE_STATS(NULL, 'T', estimate_percent => 1)");
    const [sampled] = await columnView(db, 'T', 'K');
    expect(sampled).toBeGreaterThan(1.3 * analysed);
    expect(sampled).toBeLessThan(await selectValue(db, 'SELECT count(DISTINCT k) FROM t'));
  });

  test('cover every type that we list, in a table so wide that it is copied', async () => {
    const { db } = context;
    const types = {
      int2: 'k',
      int8: 'k * 5000000000',
      float4: 'k / 3.0',
      float8: 'nullif(k, 0) / 7e300',
      'numeric(9,2)': 'k / 4.0',
      bool: 'k > 0',
      date: "date '0001-01-05' - k",
      time: "time '01:00' + k * interval '1.5 s'",
      timestamp: "date '2020-01-01' + k",
      interval: "k * interval '9 h'",
      uuid: 'md5(k::text)',
      'char(9)': 'k',
      'varchar(9)': "'NULL' || nullif(k, 0)",
      text: "repeat('é', k * 9)",
      inet: "inet '127.0.0.1' + k",
      mood: "CASE k WHEN 1 THEN 'low' ELSE 'high' END",
      small: 'k',
      jsonb: "'[' || k || ']'",
      'int[]': 'ARRAY[k]',
    };
    const columns = Object.entries(types).map(([type, value], at) => `(${value})::${type} AS c${at}`);
    await db.query(`DO $$ BEGIN CREATE TYPE mood AS ENUM ('low', 'high'); CREATE DOMAIN small AS int; END $$;
      CREATE TABLE t AS SELECT k, ${columns} FROM (SELECT CASE WHEN i % 4 = 0 THEN 1 ELSE i % 400 END AS k FROM generate_series(1, 4000) AS i) AS r`);
    await call(db, "GATHER_TABLE_STATS(NULL, 'T')");
    for (const [at, type] of Object.keys(types).entries()) {
      const value = await selectValue(db, `SELECT quote_literal(c${at}) FROM t WHERE k = 1 LIMIT 1`);
      const actual = await selectValue(db, `SELECT count(*) FROM t WHERE c${at} = ${value}`);
      expect(await estimate(db, `SELECT 1 FROM t WHERE c${at} = ${value}`), type).toBe(actual);
    }
  });
});
