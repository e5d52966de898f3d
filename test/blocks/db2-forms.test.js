import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL, valueFrom } from './support.js';

onEveryEngineAsWritten("the connection's variables and last error", (context) => {
  test('SET @x lasts from statement to statement', async () => {
    const { db } = context;
    await db.query("SET @n = 2 + 3, @Who = 'it''s'; SELECT @n * 2 INTO @double; BEGIN SET @n = @n + 1; END");
    expect((await db.query('SELECT @n, @who, @double')).rows).toEqual([{ '@n': 6, '@who': "it's", '@double': 10 }]);
    expect(await valueFrom(db, "SELECT '@n' /* @n */")).toBe('@n');
  });

  test('LAST_MESSAGE and LAST_MESSAGE_CODE give the last error, however they are asked', async () => {
    const { db } = context;
    expect(await valueFrom(db, 'VALUES IDAX.LAST_MESSAGE')).toBeNull();
    const { message } = await failureOf(db.query("CALL IDAX.DROP_MODEL('model=absent')"));
    for (const ask of [
      'VALUES IDAX.#',
      'SELECT IDAX.#()',
      'SELECT IDAX.# FROM SYSIBM.SYSDUMMY1',
      'CALL IDAX.#',
      'CALL NZA..#()',
    ]) {
      expect((await db.query(ask.replace('#', 'LAST_MESSAGE'))).rows).toEqual([{ LAST_MESSAGE: message }]);
      expect(await valueFrom(db, ask.replace('#', 'last_message_code'))).toBe('MODEL_NOT_FOUND');
    }
    const { code } = await failureOf(db.query('SELECT * FROM absent'));
    expect(await valueFrom(db, 'VALUES IDAX.LAST_MESSAGE_CODE')).toBe(code);
  });

  test('SYSDATE is now, and takes days and labelled durations', async () => {
    const { db, engine } = context;
    // SYSDATE is local time. India's is 5.5 hours ahead all year, and is that of the ClickHouse cluster. chdb runs in UTC.
    if (engine.kind !== 'clickhouse') await db.query("SET TimeZone = 'Asia/Kolkata'");
    const offset = engine.modern ? 0 : 5.5 * 3_600_000;
    const before = Math.floor(Date.now() / 1000) * 1000;
    const [now, week, earlier] = (
      await rowsOf(db, 'SELECT SYSDATE AS a, sysdate + 7 AS b, SYSDATE - 5 MINUTES AS c')
    )[0].map((time) => Date.parse(`${time}Z`));
    expect([week - now, now - earlier]).toEqual([7 * 86_400_000, 300_000]);
    expect(now % 1000).toBe(0);
    expect(now - offset).toBeGreaterThanOrEqual(before);
    expect(now - offset).toBeLessThanOrEqual(Date.now());
  });
});

onEngines(TRANSACTIONAL, "Db2's forms", (context) => {
  test('@x is absolute value until it is set', async () => {
    const absolute = 'SELECT @x FROM (SELECT -3 AS x) AS t';
    expect(await valueFrom(context.db, absolute)).toBe(3);
    expect(await valueFrom(context.db, `SET @x = 7; ${absolute}`)).toBe(7);
  });

  test("a variable goes with the caller's placeholders, and text takes the type of its place", async () => {
    await context.db.query("SET @day = '2024-02-29'");
    await context.db.execute('SET @n = $1 + 1', {
      parameters: [{ value: 1, type: { kind: 'integer', name: 'INTEGER' } }],
    });
    const sql = "SELECT DATE '2024-02-29' = @day AS same, @n + CAST($1 AS INTEGER) AS total";
    expect(await rowsOf(context.db, sql, { parameters: [{ value: 5 }] })).toEqual([[true, 7]]);
  });

  test('CURRENT SCHEMA is in upper case, unless the name needs quotes', async () => {
    const { db } = context;
    await db.query('CREATE SCHEMA sales; CREATE SCHEMA "My Schema"; SET search_path = sales');
    expect((await db.query('VALUES CURRENT SCHEMA')).rows).toEqual([{ 'CURRENT SCHEMA': 'SALES' }]);
    await db.query(`SET SCHEMA '${context.engine.kind === 'duckdb' ? '"My Schema"' : 'My Schema'}'`);
    expect(await valueFrom(db, "SELECT 1 WHERE 'My Schema' = current   schema")).toBe(1);
  });

  test.each([
    ["TO_DATE('30-DEC-09', 'DD-MON-YY')", '2009-12-30 00:00:00'],
    ["TO_DATE('2030-01-31 23:05', 'YYYY-MM-DD HH24:MI') + 1", '2030-02-01 23:05:00'],
    ['t + 1/24', '2030-01-31 13:00:00'],
    ['t - 0.5 + n', '2030-02-02 00:00:00'],
    ['t + 1 MONTH - n HOURS + (n * 15) SECONDS', '2030-02-28 10:00:30'],
    ['TRUNC(t + 1) + n/24', '2030-02-01 02:00:00'],
    ["(t + INTERVAL '1 hour') + 1", '2030-02-01 13:00:00'],
    ["greatest(t, TIMESTAMP '2000-01-01') + 1 YEAR", '2031-01-31 12:00:00'],
  ])('%s', async (expression, time) => {
    const declarations = "DECLARE t TIMESTAMP(0) DEFAULT '2030-01-31 12:00:00'; DECLARE n INTEGER DEFAULT 2;";
    expect(await printedBy(context.db, `${declarations} say(${expression});`)).toEqual([time]);
  });

  test("the engine's own SQL keeps its meaning", async () => {
    const { db } = context;
    await db.query(
      "CREATE TABLE t (sysdate INTEGER, made TIMESTAMP DEFAULT SYSDATE); INSERT INTO t (sysdate) VALUES (1); SET @x = 'x'",
    );
    const sql =
      "SELECT t.sysdate + 1 AS days, 'a' || NULL AS joined, made <= CURRENT TIMESTAMP AS past, CURRENT DATE - 1 DAY < made AS recent FROM t";
    expect((await db.query(sql)).rows).toEqual([{ days: 2, joined: null, past: true, recent: true }]);
    expect(await rowsOf(db, 'VALUES 1, 2')).toEqual([[1], [2]]);
    expect(await rowsOf(db, 'VALUES (@x, 2)')).toEqual([['x', 2]]);
  });

  test('describe tells whose a statement is, and runs nothing', async () => {
    const { db } = context;
    await db.query('SET @n = 4; CALL DBMS_OUTPUT.ENABLE(NULL); CALL DBMS_OUTPUT.PUT_LINE(1)');
    const { ours, command, resultSets } = await db.describe('CALL DBMS_OUTPUT.GET_LINE(status => ?)');
    expect([ours, command, resultSets]).toEqual([
      true,
      'CALL',
      [[{ name: 'STATUS', type: { kind: 'integer', name: 'INTEGER' } }]],
    ]);
    expect(await db.describe('BEGIN SET @n = 5; END')).toEqual({ ours: true, command: 'BLOCK', resultSets: [] });
    const plain = await db.describe('SELECT @n + CAST($1 AS INTEGER)');
    expect(plain.ours).toBe(false);
    expect(await valueFrom(db, plain.sql, { parameters: [{ value: 1 }] })).toBe(5);
    expect(await valueFrom(db, 'CALL DBMS_OUTPUT.GET_LINE(?)')).toBe('1');
  });
});
