import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable } from '../support/tables.js';

const rowsOf = async ({ db }, sql) => (await db.execute(sql)).resultSets[0].rows;

onEveryEngine("Db2's catalog views", (context) => {
  test('list tables and columns by their names in upper case, and write nothing', async () => {
    await createTable(context.db, 'plants', 'id INTEGER, height FLOAT8', [[1, 2.5]]);
    const ask = (sql) => rowsOf(context, sql);
    expect(await ask('SELECT tabname, type, colcount FROM SYSCAT.TABLES WHERE tabschema = CURRENT SCHEMA')).toEqual([
      ['PLANTS', 'T', 2],
    ]);
    expect(await ask('select t.name from sysibm.systables as t where creator = CURRENT SCHEMA')).toEqual([['PLANTS']]);
    expect(
      await ask('SELECT colname, colno, typename FROM syscat.columns WHERE tabschema = CURRENT SCHEMA ORDER BY colno'),
    ).toEqual([
      ['ID', 0, 'INTEGER'],
      ['HEIGHT', 1, 'DOUBLE'],
    ]);
    expect((await context.db.tables()).map(({ name }) => name)).toEqual(['plants']);
  });
});

onEngines(['duckdb', 'postgres'], "Db2's catalog views", (context) => {
  test('give keys, digits and defaults, in joins and in blocks', async () => {
    await context.db.query('CREATE TABLE t (id BIGINT PRIMARY KEY, "a b" DECIMAL(7,2) DEFAULT 1)');
    const joined = `SELECT COLNAME, LENGTH, SCALE, NULLS, KEYSEQ, c.DEFAULT FROM "SYSCAT"."TABLES" t, SYSCAT.COLUMNS c
      WHERE t.TABNAME = c.TABNAME AND t.TABSCHEMA = c.TABSCHEMA AND t.TABSCHEMA = CURRENT SCHEMA ORDER BY COLNO`;
    expect(await rowsOf(context, joined)).toEqual([
      ['ID', 8, 0, 'N', 1, null],
      ['a b', 7, 2, 'Y', null, '1'],
    ]);
    await context.db.query(`BEGIN
      IF EXISTS (SELECT 1 FROM SYSCAT.TABLES WHERE SYSCAT.TABLES.TABNAME = 'T') THEN DROP TABLE t; END IF; END`);
    expect(await context.db.tables()).toEqual([]);
    await expect(context.db.query('CREATE VIEW v AS SELECT * FROM SYSCAT.TABLES')).rejects.toThrow('cannot read it');
  });

  test("yield to a user's own objects", async () => {
    expect(await rowsOf(context, 'SELECT 0, syscat.tables FROM (SELECT 5 AS tables) AS syscat')).toEqual([[0, 5]]);
    await context.db.query('CREATE SCHEMA syscat; CREATE TABLE syscat.tables AS SELECT 7 AS mine');
    expect(await rowsOf(context, 'SELECT * FROM SYSCAT.TABLES')).toEqual([[7]]);
    expect(await rowsOf(context, "SELECT COLNAME FROM SYSCAT.COLUMNS WHERE TABSCHEMA = 'SYSCAT'")).toEqual([['MINE']]);
    await context.db.query('DROP SCHEMA syscat CASCADE');
  });
});
