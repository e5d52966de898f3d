import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { rowsOf, run } from '../stats/support.js';
import { onEngines } from '../support/engines.js';
import { failure } from '../support/tables.js';

const textOf = async (db, call) => (await db.query(`CALL MONREPORT.${call}`)).rows.map(({ TEXT }) => TEXT).join('\n');

onEngines(['duckdb', 'postgres'], 'SHOW', (context) => {
  const shown = (sql) => rowsOf(context.db, `SHOW ${sql}`);

  beforeEach(() =>
    context.db.query(`CREATE TABLE staff (id INTEGER PRIMARY KEY, mail TEXT UNIQUE, dept INTEGER NOT NULL DEFAULT 7, "it's" DATE);
      CREATE INDEX by_dept ON staff (dept, lower(mail)); CREATE VIEW few AS SELECT id FROM staff;
      INSERT INTO staff VALUES (1, 'a', 1, NULL), (2, 'A', 1, NULL), (3, 'b', 2, NULL)`),
  );

  test('lists tables and columns, by a pattern or a condition on any column', async () => {
    expect(await shown('FULL TABLES')).toEqual([
      ['few', 'VIEW'],
      ['staff', 'BASE TABLE'],
    ]);
    expect(await shown("TABLES LIKE 'ST%'")).toEqual([['staff']]);
    expect((await shown('COLUMNS FROM STAFF')).map(([field, , ...rest]) => [field, ...rest])).toEqual([
      ['id', 'NO', 'PRI', null, ''],
      ['mail', 'YES', 'UNI', null, ''],
      ['dept', 'NO', 'MUL', '7', ''],
      ["it's", 'YES', '', null, ''],
    ]);
    const { columns, rows } = await run(
      context.db,
      `SHOW FULL FIELDS IN staff WHERE "Null" = 'NO' AND Default IS NULL`,
    );
    expect([columns[2], rows.map(({ Field }) => Field)]).toEqual(['Collation', ['id']]);
    expect((await failure(shown('COLUMNS FROM stuff'))).code).toBe('TABLE_NOT_FOUND');
  });

  test("gives the indexes' keys, and measures their sizes", async () => {
    const { db } = context;
    await db.stats.gatherTableStats({ ownname: null, tabname: 'staff' });
    expect((await db.query('SHOW INDEX FROM staff WHERE Non_unique > 0')).rows).toMatchObject([
      { Key_name: 'by_dept', Seq_in_index: 1, Column_name: 'dept', Cardinality: 2, Null: 'NO', Func: null },
      { Seq_in_index: 2, Column_name: null, Cardinality: 2, Func: expect.stringContaining('lower(mail)') },
    ]);
    expect((await db.query('SHOW HEAP CAPACITY OF staff')).rows).toMatchObject([
      { Num_recs: 3, Avg_rec_len: 9, Num_total_attrs: 4 },
    ]);
    expect((await db.query('SHOW INDEX CAPACITY OF staff.by_dept')).rows).toMatchObject([
      { Num_distinct_key: 2, Total_value: 3 },
    ]);
    expect(await shown('ALL INDEXES CAPACITY OF staff')).toHaveLength(3);
  });

  test('gives SQL that makes the same table and view', async () => {
    const { db } = context;
    const [[[, table]], [[, query]], [first]] = [
      await shown('CREATE TABLE staff'),
      await shown('CREATE VIEW few'),
      await shown('COLUMNS FROM staff'),
    ];
    expect(await rowsOf(db, `${query} ORDER BY 1`)).toEqual([[1], [2], [3]]);
    await db.query(`DROP VIEW few; DROP TABLE staff; ${table}`);
    expect((await shown('COLUMNS FROM staff'))[0]).toEqual(first);
  });

  test("leaves the engine's own statements alone, and refuses what it does not know", async () => {
    const { db, engine } = context;
    const names = [(await db.query('SHOW TABLES')).columns[0], (await db.query('DESCRIBE staff')).columns[0]];
    expect(names).toEqual(engine.kind === 'duckdb' ? ['name', 'column_name'] : ['Tables_in_public', 'Field']);
    expect(await shown("TIMEZONES LIKE 'europe/ber%'")).toEqual([['Europe/Berlin']]);
    expect((await shown('COLLATION')).length).toBeGreaterThan(1);
    expect(await failure(shown('EXEC STATISTICS'))).toMatchObject({
      code: 'NOT_SUPPORTED',
      message: expect.stringContaining('EXEC STATISTICS'),
    });
  });
});

onEngines(['duckdb', 'postgres', 'clickhouse'], 'MONREPORT', (context) => {
  test("DBSUMMARY has the database's size, and a report that the engine has no figures for is refused", async () => {
    const { db, engine } = context;
    expect(await textOf(db, 'DBSUMMARY(0)')).toMatch(/^MONREPORT.DBSUMMARY\nDatabase: \w+\n.*Bytes stored +\d+/s);
    expect((await failure(textOf(db, 'PKGCACHE'))).code).toBe('NOT_SUPPORTED');
    expect((await failure(textOf(db, 'DBSUMMARY(-1)'))).message).toContain('3,600');
    if (engine.kind === 'clickhouse') expect(await textOf(db, 'CURRENTSQL')).toContain('Longest running');
  });
});

onEngines(['postgres'], 'reports on sessions', (context) => {
  test('show who waits for whom, and what each is doing', async () => {
    const { db } = context;
    const waiter = await connect(db.database.url);
    onTestFinished(() => waiter.close());
    const [[handle]] = await rowsOf(waiter, 'SELECT pg_backend_pid()');
    const holder = await connect(db.database.url);
    await holder.query('CREATE TABLE t (a int); BEGIN; LOCK TABLE t');
    const waiting = waiter.query('SELECT a AS wanted FROM t');
    await vi.waitUntil(async () => (await textOf(db, 'LOCKWAIT')).includes('Waiter'), { timeout: 60_000 });
    expect(await textOf(db, 'LOCKWAIT')).toMatch(
      new RegExp(`Waiter +${handle}\n.*AccessShareLock\n.*AccessExclusiveLock\n.*Table +t\n`, 's'),
    );
    expect(await textOf(db, 'CURRENTSQL')).toContain('SELECT a AS wanted');
    expect(await textOf(db, 'CURRENTAPPS')).toContain('1 connection: idle in transaction');
    expect(
      (await textOf(db, `CONNECTION(1, ${handle})`)).match(/Change over 1 second|Application handle/g),
    ).toHaveLength(2);
    expect(await rowsOf(db, "SHOW TRAN TABLES WHERE State = 'idle in transaction'")).toHaveLength(1);
    expect((await rowsOf(db, "SHOW ACCESS STATUS LIKE 'gard%'"))[0][0]).toBe('gardener');
    await holder.close();
    await waiting;
  });

  test("SHOW GRANTS gives a role's grants", async () => {
    const { db } = context;
    const { name } = await db.database.createRole('reader');
    await db.query(`CREATE TABLE t (a int); GRANT SELECT, INSERT ON t TO ${name}`);
    expect(await rowsOf(db, `SHOW GRANTS FOR ${name.toUpperCase()}`)).toEqual([
      [`GRANT INSERT, SELECT ON t TO ${name}`],
    ]);
  });
});
