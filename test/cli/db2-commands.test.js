import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { runCli, scratchFile } from '../support/cli.js';

const run = (script, ...flags) => runCli(['--format', 'json', ...flags], { input: script });

test('--continue reports each failure, runs the rest and exits with 1', async () => {
  const script = 'DROP TABLE absent;\nSELECT 1 AS a;\nSELEC 2;\nSELECT 3 AS a';
  const { status, stdout, stderr } = await run(script, '--continue');
  expect([status, stdout]).toEqual([1, '[{"a":1}]\n[{"a":3}]\n']);
  expect(stderr).toMatch(/input:1: error.*input:3: error.*2 statements failed/s);
  expect(await run(script)).toMatchObject({ status: 1, stdout: '' });
  expect(await run('SELECT 1', '--continue')).toMatchObject({ status: 0 });
});

test("runs the commands around a Db2 script's SQL", async () => {
  const file = scratchFile('in.csv', '1;a\n2;b\n');
  const input = `connect to sample user me using hush;
    CREATE TABLE t (n INTEGER, s VARCHAR(3)); COMMIT WORK;
    import from in.csv of del modified by coldel; insert into t;
    BEGIN; DELETE FROM t WHERE n = 1; COMMIT; BEGIN; ROLLBACK;
    ECHO the rows; SELECT * FROM t; CONNECT RESET; TERMINATE; SELECT 0;`;
  const { status, stdout, stderr } = await runCli(['--format', 'json'], { input, cwd: dirname(file) });
  expect([status, stdout]).toEqual([0, '"the rows"\n[{"n":2,"s":"b"}]\n']);
  expect(stderr).toContain('IMPORT (2 rows)');
  expect(stderr).not.toContain('hush');
});

test('--#SET TERMINATOR changes what ends a statement, and keeps the body of a procedure whole', async () => {
  const script = `CREATE TABLE t AS SELECT 1 AS n;
--#SET TERMINATOR !
SELECT 'a!
b' AS s! -- not this!
CREATE PROCEDURE p() BEGIN SET x = 1; DELETE FROM t; END
!
--#SET TERMINATOR ;
SELECT n FROM t;`;
  const { stdout, stderr } = await run(script, '--continue');
  expect(stdout).toBe('[{"s":"a!\\nb"}]\n[{"n":1}]\n');
  expect(stderr).toMatch(/input:5: error.*1 statement failed/s);
});

test("leaves DuckDB's LOAD and IMPORT DATABASE to it", async () => {
  const folder = scratchFile('export');
  const script = `LOAD json; CREATE TABLE t AS SELECT 7 AS n; EXPORT DATABASE '${folder}'; DROP TABLE t;
    IMPORT DATABASE '${folder}'; SELECT n FROM t`;
  expect(await run(script)).toMatchObject({ status: 0, stdout: expect.stringContaining('[{"n":7}]') });
});

test('SQL that a server or a job would pass on cannot import, and allowFiles binds importFile', async () => {
  const command = `IMPORT FROM ${scratchFile('in.csv', '1\n')} OF DEL INSERT INTO t`;
  const db = await connect(':memory:', { allowFiles: false });
  await db.query('CREATE TABLE t (n INTEGER)');
  await expect(db.query(command)).rejects.toThrow();
  await expect(db.query(`BEGIN ${command}; END`)).rejects.toThrow();
  await expect(db.importFile(command)).rejects.toThrow(/allowFiles|file/);
  expect((await db.query('SELECT * FROM t')).rows).toEqual([]);
  await db.close();
});
