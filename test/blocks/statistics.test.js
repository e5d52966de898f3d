import { beforeEach, expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failureOf, printedBy, rowsOf, TRANSACTIONAL } from './support.js';

onEngines(TRANSACTIONAL, 'scripts about statistics', (context) => {
  beforeEach(() =>
    context.db.query(
      'CREATE TABLE a AS SELECT 1 AS x; CREATE TABLE "B b" AS SELECT * FROM generate_series(1, 3) AS s(x)',
    ),
  );
  const cards = async () =>
    (
      await rowsOf(context.db, 'SELECT CARD FROM SYSSTAT.TABLES WHERE TABSCHEMA = CURRENT SCHEMA ORDER BY TABNAME')
    ).flat();

  test('a block walks through objlist and reads OUT parameters', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE objects DBMS_STATS.OBJECTTAB; DECLARE i INTEGER DEFAULT 1; DECLARE n, listed INTEGER;
       CALL DBMS_STATS.GATHER_SCHEMA_STATS(CURRENT SCHEMA, options=>'LIST EMPTY', objlist => objects);
       WHILE i <= CARDINALITY(objects) DO
         CALL SYSIBMADM.DBMS_STATS.GATHER_TABLE_STATS(objects[i].ownname, objects[i].objname, cascade => TRUE, force => FALSE,
           degree => 1, estimate_percent => DBMS_STATS.AUTO_SAMPLE_SIZE);
         CALL DBMS_STATS.GET_TABLE_STATS(CURRENT SCHEMA, objects[i].objname, NULL, NULL, NULL, n);
         SELECT card INTO listed FROM SYSSTAT.TABLES WHERE tabschema = CURRENT SCHEMA AND tabname = objects[i].objname;
         say(objects[i].objname || ' ' || n || ' ' || listed);
         SET i = i + 1;
       END WHILE;`,
    );
    expect(lines.sort()).toEqual(['A 1 1', 'B b 3 3']);
  });

  test('UPDATE STATISTICS takes a list of tables or all, and a DROP in a block clears figures', async () => {
    const { db } = context;
    await db.query('update statistics on "B b", A WITH FULLSCAN');
    expect(await cards()).toEqual([1, 3]);
    await db.query('BEGIN DROP TABLE a; CREATE TABLE a AS SELECT 1 AS x; END');
    expect(await cards()).toEqual([-1, 3]);
    await db.query('UPDATE STATISTICS ON ALL CLASSES');
    expect(await cards()).toEqual([1, 3]);
    expect(JSON.stringify((await db.query(';info stats "B b"')).resultSets)).toContain('B b');
    for (const sql of [
      'UPDATE STATISTICS ON',
      'UPDATE STATISTICS ON a WITH SAMPLE',
      ';info stats',
      'SET SERVEROUTPUT maybe',
    ]) {
      expect((await failureOf(db.query(sql))).code).toBe('SYNTAX_ERROR');
    }
  });

  test('a table may be called statistics', async () => {
    const sql = 'CREATE TABLE statistics AS SELECT 1 AS x; UPDATE statistics SET x = 2; SELECT x FROM statistics';
    expect(await rowsOf(context.db, sql)).toEqual([[2]]);
  });
});
