import { mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines } from '../support/engines.js';
import { failure, selectValue } from '../support/tables.js';
import { call, card, columnView, createStaff, historyOf, indexView, rowsOf, tableView } from './support.js';

function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'espalier-stats-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

onEngines(['duckdb'], 'statistics', (context) => {
  test('a catalog and a user statistics table of format 1 read as they did when written', async () => {
    const { db } = context;
    await db.query(readFileSync(new URL('format-1.sql', import.meta.url), 'utf8'));
    expect(await tableView(db, 'STAFF')).toEqual([5000000000, 1, 10]);
    expect([await columnView(db, 'STAFF', 'DEPT'), await columnView(db, 'STAFF', 'Full name')]).toEqual([
      [70, 1, 4],
      [4, 0, 3],
    ]);
    expect(await indexView(db, 'STAFF', 'BY_DEPT')).toEqual([4, 1, 3]);
    expect((await historyOf(db, 'STAFF')).map(([, rows]) => rows)).toEqual([4, 5000000000, null]);
    expect(await selectValue(db, "SELECT epoch_us(STATS_TIME) FROM SYSSTAT.TABLES WHERE TABNAME = 'STAFF'")).toBe(
      1797867594919000,
    );
    expect((await call(db, "GET_COLUMN_STATS(NULL, 'STAFF', 'DEPT', density => ?)")).rows).toEqual([{ DENSITY: 0.5 }]);
    expect((await db.execute(';info stats staff')).resultSets[1].rows[1].slice(3, 5)).toEqual(['10', '20']);
    expect((await failure(call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')"))).code).toBe('STATISTICS_LOCKED');

    // The history is moved up to the present, or it would be past keeping.
    const store = 'sysstat.espalier_statistics';
    await db.query(
      `UPDATE ${store} SET saved_at = saved_at + epoch_us(now()) - (SELECT max(saved_at) FROM ${store}) WHERE saved_at > 0`,
    );
    const gathered = await selectValue(
      db,
      `SELECT make_timestamp(saved_at) || 'Z' FROM ${store} WHERE kind = 'T' AND numrows = 4`,
    );
    await call(db, `RESTORE_TABLE_STATS(NULL, 'STAFF', '${gathered}', force => TRUE)`);
    expect([await card(db, 'STAFF'), await columnView(db, 'STAFF', 'DEPT')]).toEqual([4, [2, 1, 4]]);

    await call(db, "DELETE_TABLE_STATS(NULL, 'STAFF')");
    await call(db, "IMPORT_TABLE_STATS(NULL, 'STAFF', NULL, 'SAVED', 'first')");
    expect([await tableView(db, 'STAFF'), await indexView(db, 'STAFF', 'BY_DEPT')]).toEqual([
      [4, 1, 10],
      [4, 1, 3],
    ]);
  });

  test('a table is known by its name, in any case, and by its columns', async () => {
    const { db } = context;
    const gather = () => call(db, "GATHER_TABLE_STATS('main', 't')");
    await db.query('CREATE TABLE t AS SELECT 1 AS a');
    await gather();
    expect(await rowsOf(db, "SELECT tabname, card FROM sysstat.tables WHERE tabname = 't'")).toEqual([['T', 1]]);
    await db.query('CREATE OR REPLACE TABLE Main."t" AS SELECT 2 AS a');
    expect(await card(db, 'T')).toBe(-1);
    await gather();
    await db.query('ALTER TABLE t ADD COLUMN b INTEGER');
    expect(await card(db, 'T')).toBe(-1);
  });

  test('generated columns, and one that hides rowid, are measured', async () => {
    const { db } = context;
    await db.query("CREATE TABLE t (rowid TEXT, twice AS (rowid || rowid)); INSERT INTO t VALUES ('a'), ('b')");
    await call(db, "GATHER_TABLE_STATS(NULL, 'T')");
    expect(await columnView(db, 'T', 'TWICE')).toEqual([2, 0, 2]);
    expect((await call(db, "GATHER_SCHEMA_STATS(NULL, options => 'LIST AUTO')")).notices).toEqual(['Found 0 tables.']);
  });

  test('a change to a single row makes a table stale', async () => {
    await context.db.query(
      `CREATE TABLE t AS FROM range(1000); CALL DBMS_STATS.GATHER_SCHEMA_STATS(NULL); UPDATE t SET range = 0 WHERE range = 9`,
    );
    expect((await call(context.db, "GATHER_SCHEMA_STATS(NULL, options => 'LIST STALE')")).notices).toEqual([
      'Found 1 table: T.',
    ]);
  });

  test('the views work in a file that is read-only, or was renamed', async () => {
    const folder = scratchFolder();
    const [file, renamed] = ['first', 'second'].map((name) => join(folder, `${name}.duckdb`));
    const using = async (path, options, work) => {
      const instance = await DuckDBInstance.create(path, options);
      const connection = await instance.connect();
      try {
        return await work(await connect(connection));
      } finally {
        connection.closeSync();
        instance.closeSync();
      }
    };
    const cardIn = (path) => using(path, { access_mode: 'READ_ONLY' }, (db) => card(db, 'STAFF'));
    await using(file, {}, (db) => createStaff({ ...context, db }));
    expect(await cardIn(file)).toBe(-1);
    await using(file, {}, (db) => call(db, "GATHER_TABLE_STATS(NULL, 'STAFF')"));
    renameSync(file, renamed);
    expect(await cardIn(renamed)).toBe(6);
  });
});
