import { expect, test } from 'vitest';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL, valueFrom } from '../blocks/support.js';
import { onEngines } from '../support/engines.js';

const call = async (db, text) => (await rowsOf(db, `CALL DBMS_UTILITY.${text}`))[0];
const resolve = (db, name, setting) => call(db, `NAME_RESOLVE('${name}', ${setting}, ?, ?, ?, ?, ?, ?)`);

onEveryEngineAsWritten('DBMS_UTILITY', (context) => {
  test('CANONICALIZE', async () => {
    const of = async (name, bytes = 100) => (await call(context.db, `CANONICALIZE('${name}', ?, ${bytes})`))[0];
    expect(await of(' sales ')).toBe('SALES');
    expect(await of('"a.b"')).toBe('a.b');
    expect(await of('shop . "Sa""les".x')).toBe('"SHOP"."Sa""les"."X"');
    expect(await of('abé', 3)).toBe('AB');
    for (const bad of ['1a', 'a b', 'a.', '"a']) expect((await failureOf(of(bad))).code).toBe('INVALID_PARAMETER');
  });

  test.each(['LNAME', 'UNCL'])('lists become arrays of %s, and lists again', async (suffix) => {
    const lines = await printedBy(
      context.db,
      `DECLARE names DBMS_UTILITY.${suffix}_ARRAY; DECLARE n INTEGER; DECLARE joined VARCHAR(100);
       CALL DBMS_UTILITY.COMMA_TO_TABLE_${suffix}('shop.Sales , "a,b",c', n, names);
       say(n); say(names[2]);
       SET names[4] = 'd';
       CALL DBMS_UTILITY.TABLE_TO_COMMA_${suffix}(names, n, joined);
       say(n); say(joined);`,
    );
    expect(lines).toEqual(['3', '"a,b"', '4', 'shop.Sales,"a,b",c,d']);
    expect((await failureOf(call(context.db, `COMMA_TO_TABLE_${suffix}('a,,b')`))).message).toContain('character 3');
  });

  test('NAME_TOKENIZE', async () => {
    const of = (name) => call(context.db, `NAME_TOKENIZE('${name}', ?, ?, ?, ?, ?)`);
    expect(await of('a."b.B".c@far.away')).toEqual(['A', 'b.B', 'C', 'FAR.AWAY', 18]);
    expect(await of('sales where')).toEqual(['SALES', null, null, null, 5]);
    expect((await failureOf(of('a.b.c.d'))).message).toContain('three parts');
  });

  test('GET_HASH_VALUE, GET_TIME and GET_CPU_TIME', async () => {
    // RFC 1321 gives the MD5 of "abc", which starts with 90015098.
    expect(await call(context.db, "GET_HASH_VALUE('abc', 100, 1000, ?)")).toEqual([100 + (0x90015098 % 1000)]);
    expect((await failureOf(call(context.db, "GET_HASH_VALUE('abc', 1, 0)"))).message).toContain('hash_size');
    const cpu = () => (process.cpuUsage().user + process.cpuUsage().system) / 10_000;
    for (const [name, clock] of [
      ['GET_TIME', () => Date.now() / 10],
      ['GET_CPU_TIME', cpu],
    ]) {
      const before = Math.floor(clock()) - 1;
      const [read] = await call(context.db, `${name}(?)`);
      expect(read).toBeGreaterThanOrEqual(before);
      expect(read).toBeLessThanOrEqual(clock() + 1);
    }
  });

  test('DB_VERSION', async () => {
    const [version, compatibility] = await call(context.db, 'DB_VERSION(?, ?)');
    const [, number] = /^(?:DuckDB|PostgreSQL|ClickHouse) (\d\S+)$/.exec(version);
    expect(await valueFrom(context.db, 'SELECT version()')).toContain(number);
    expect(compatibility).toBe(version);
  });

  test('EXEC_DDL_STATEMENT makes a view, and NAME_RESOLVE finds it', async () => {
    const { db } = context;
    await call(db, "EXEC_DDL_STATEMENT('CREATE VIEW answers AS SELECT 42 AS n')");
    expect(await valueFrom(db, 'SELECT n FROM answers')).toBe(42);
    expect((await failureOf(call(db, "EXEC_DDL_STATEMENT('SELECT 1')"))).message).toContain('DDL');
    const schema = await valueFrom(db, 'VALUES CURRENT SCHEMA');
    expect((await resolve(db, `${schema}.Answers`, 2)).slice(0, 5)).toEqual([schema, 'ANSWERS', null, null, 4]);
    expect(await resolve(db, 'dbms_output.put_line', 1)).toEqual([
      'SYSIBMADM',
      'DBMS_OUTPUT',
      'PUT_LINE',
      null,
      9,
      null,
    ]);
    expect(await resolve(db, 'a.b@far', 2)).toEqual(['A', 'B', null, 'FAR', 0, 0]);
    for (const name of ['absent', 'absent.answers'])
      expect((await failureOf(resolve(db, name, 2))).sqlstate).toBe('42704');
  });
});

onEngines(TRANSACTIONAL, 'NAME_RESOLVE', (context) => {
  test('finds a stored procedure, with the number that the catalog shows', async () => {
    await context.db.query('CREATE PROCEDURE tidy(OUT n INTEGER) BEGIN SET n = 1; END');
    const id = await valueFrom(context.db, "SELECT ROUTINEID FROM SYSCAT.ROUTINES WHERE ROUTINENAME = 'TIDY'");
    expect((await resolve(context.db, 'Tidy', 1)).slice(1)).toEqual([null, 'TIDY', null, 7, id]);
  });

  test('tells tables from sequences', async () => {
    await context.db.query('CREATE TABLE stock (n INTEGER); CREATE SEQUENCE tickets');
    expect((await resolve(context.db, 'stock', 2)).slice(4)).toEqual([2, expect.any(Number)]);
    expect((await resolve(context.db, 'tickets', 2))[4]).toBe(6);
  });
});

onEngines(['postgres'], "PostgreSQL's objects", (context) => {
  test('are resolved, and their dependents listed', async () => {
    const { db } = context;
    await db.query(`
      CREATE TABLE stock (n INTEGER, note TEXT); CREATE INDEX by_n ON stock (n);
      CREATE VIEW low AS SELECT n FROM stock; CREATE VIEW lower_still AS SELECT n FROM low;
      CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$;
      CREATE TRIGGER kept BEFORE INSERT ON stock FOR EACH ROW EXECUTE FUNCTION keep()`);
    const schema = await valueFrom(db, 'VALUES CURRENT SCHEMA');
    const oid = await valueFrom(db, "SELECT 'keep'::regproc::oid::int8");
    expect(await resolve(db, 'keep', 1)).toEqual([schema, null, 'KEEP', null, 8, oid]);
    expect((await resolve(db, 'kept', 3))[4]).toBe(12);
    expect(await printedBy(db, "CALL DBMS_UTILITY.GET_DEPENDENCY('TABLE', CURRENT SCHEMA, 'STOCK');")).toEqual([
      `DEPENDENCIES ON ${schema}.STOCK`,
      expect.stringMatching(/^-+$/),
      `*TABLE ${schema}.STOCK()`,
      `*   INDEX ${schema}.BY_N()`,
      `*   TRIGGER ${schema}.KEPT()`,
      `*   VIEW ${schema}.LOW()`,
      `*   VIEW ${schema}.LOWER_STILL()`,
    ]);
  });
});

onEngines(['duckdb', 'clickhouse'], 'what an engine cannot tell', (context) => {
  test('is refused', async () => {
    expect((await failureOf(call(context.db, "GET_DEPENDENCY('TABLE', NULL, 'T')"))).code).toBe('NOT_SUPPORTED');
    expect((await failureOf(resolve(context.db, 't', 3))).message).toContain('cannot look up a trigger');
  });
});
