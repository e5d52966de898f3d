import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runCli, scratchFile, startCli } from '../support/cli.js';

test.each(['csv', 'json'])('a result that is larger than the heap is exported as %s', async (format) => {
  const sql = "SELECT n, repeat('x', 100) || n AS label FROM range(400000) AS r(n)";
  const env = { NODE_OPTIONS: '--max-old-space-size=40' };
  const { status, stdout } = await runCli(['--format', format, '-c', sql], { env });
  expect([status, stdout.slice(-12)]).toEqual([0, expect.stringMatching(/x399999(\r|"}])\n$/)]);
});

test('excel starts with one byte-order mark, and keeps text as text', async () => {
  const { stdout } = await runCli(['--format', 'excel', '-c', "SELECT '=1+1' AS a, -2 AS b; SELECT 'é' AS \"@c\""]);
  expect(stdout).toBe('\ufeffa,b\r\n"=""=1+1""",-2\r\n"=""@c"""\r\né\r\n');
});

test('DBMS_OUTPUT in table format has its escapes shown, even in a pipe', async () => {
  const sql = "SET SERVEROUTPUT ON; CALL DBMS_OUTPUT.PUT_LINE(chr(27) || '[2J' || chr(9) || 'a')";
  expect((await runCli(['-c', sql])).stdout).toBe('\\u001b[2J\ta\n');
});

test.each([
  ['is too late', [], 0, /^$/],
  ['stops only what follows', ['-c', 'DROP TABLE t'], 130, /Stopped before this statement/],
])('Ctrl-C after a commit %s', async (_, following, expected, message) => {
  const db = ['--db', scratchFile('db.duckdb'), '--format', 'csv', '--quiet'];
  const insert = 'CREATE TABLE t (n INT); INSERT INTO t FROM range(200000) RETURNING n';
  const { child, finished } = startCli([...db, '-c', insert, ...following]);
  await once(child.stdout, 'data');
  child.stdout.pause();
  child.kill('SIGINT');
  await setTimeout(200);
  child.stdout.resume();
  const { status, stdout, stderr } = await finished;
  expect([status, stdout.split('\n').length, stderr]).toEqual([expected, 200_002, expect.stringMatching(message)]);
  expect((await runCli([...db, '-c', 'SELECT count(*) AS n FROM t'])).stdout).toBe('n\r\n200000\r\n');
});
