import { existsSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { runCli, scratchFile } from '../support/cli.js';
import { failure, select } from '../support/tables.js';

async function open(target, options) {
  const db = await connect(target, options);
  onTestFinished(() => db.close());
  return db;
}

const sqlstateOf = async (db, sql) => (await failure(db.query(sql))).sqlstate;

test('files are in reach by default', async () => {
  expect(await select(await open(':memory:'), `FROM '${scratchFile('a.csv', 'x\n1\n')}'`)).toEqual([[1]]);
});

test('allowFiles: false shuts out files and extensions, for good', async () => {
  const file = scratchFile('a.csv', 'x\n1\n');
  const db = await open(':memory:', { allowFiles: false });
  for (const sql of [`FROM '${file}'`, `COPY (SELECT 1) TO '${file}.out'`, `ATTACH '${file}.db'`, `LOAD '${file}'`]) {
    expect(await sqlstateOf(db, sql), sql).toBe('42501');
  }
  expect((await failure(db.query('SET enable_external_access = true'))).message).toMatch(/locked/);
  expect(existsSync(`${file}.out`)).toBe(false);
});

test('a folder is in reach, and nothing beside it', async () => {
  const [inside, outside] = [scratchFile('a.csv', 'x\n1\n'), scratchFile('b.csv', 'x\n2\n')];
  const folder = dirname(inside);
  symlinkSync(outside, join(folder, 'link.csv'));
  const db = await open(':memory:', { allowFiles: folder });
  await db.query(`COPY (FROM '${inside}') TO '${folder}/copy.csv'`);
  expect(await select(db, `FROM '${folder}/copy.csv'`)).toEqual([[1]]);
  for (const path of [outside, `${folder}/link.csv`, `${folder}/../../..${outside}`]) {
    expect(await sqlstateOf(db, `FROM '${path}'`), path).toBe('42501');
  }
  expect((await failure(connect(':memory:', { allowFiles: inside }))).message).toMatch(/no such folder/);
});

test.each([false, 'a folder'])('connections to one file share allowFiles: %s', async (kind) => {
  const file = scratchFile('shared.duckdb');
  const options = { allowFiles: kind && dirname(scratchFile('a.csv')), threads: 1 };
  const dbs = await Promise.all([1, 2, 3].map(() => open(file, options)));
  await dbs[0].query('CREATE TABLE t AS SELECT 1; CHECKPOINT');
  expect(await select(dbs[1], 'FROM t')).toEqual([[1]]);
  expect(await sqlstateOf(dbs[2], `FROM '${scratchFile('b.csv', 'x\n1\n')}'`)).toBe('42501');
  expect((await failure(connect(file, { allowFiles: dirname(file) }))).message).toMatch(/same allowFiles/);
});

test('a file that another process holds names the holder and points to serve', async () => {
  const file = scratchFile('held.duckdb');
  await open(file);
  const { status, stderr } = await runCli(['--db', file, '-c', 'SELECT 1']);
  expect(status).toBe(1);
  expect(stderr).toContain(`(PID ${process.pid})`);
  expect(stderr).toContain(`espalier serve --db ${file}`);
});

test("a confined database cannot overwrite its own files, or switch on the instance's logging", async () => {
  const file = scratchFile('own.duckdb');
  const folder = dirname(file);
  const db = await open(file, { allowFiles: folder });
  await db.query('CREATE TABLE query (copy INT, attach INT); INSERT INTO query (copy) VALUES (1)');
  for (const sql of [
    `COPY query TO '${file}' (FORMAT csv, USE_TMP_FILE false)`,
    `EXPLAIN ANALYZE COPY (FROM query) TO '${folder}/x/../own.duckdb.wal'`,
    `COPY query TO ('${file}' || '.wal')`,
    `COPY query TO '${folder}' (PARTITION_BY copy, OVERWRITE)`,
    `ATTACH '${file}.wal.checkpoint'`,
    `CALL enable_logging(storage = 'file', storage_path = '${folder}/..')`,
    "FROM query('FROM enable_' || 'logging()')",
    'PRAGMA enable_profiling',
    `IMPORT DATABASE '${folder}'`,
  ]) {
    expect((await failure(db.query(sql))).code, sql).toBe('PERMISSION_DENIED');
  }
  await db.query(`ATTACH ':memory:' AS m; COPY FROM DATABASE own TO m; EXPORT DATABASE '${folder}/backup'`);
  expect(await select(db, 'SELECT copy, attach FROM m.query')).toEqual([[1, null]]);
});
