import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli, scratchFile } from '../support/cli.js';

const json = ['--format', 'json'];

test('-c and -f run in the order given, and standard input is left alone', async () => {
  const file = scratchFile('middle.sql', 'SELECT 2 n;\nSELECT 3 n\n');
  const result = await runCli([...json, '-c', 'SELECT 1 n', '-f', file, '-c', 'SELECT 4 n;'], { input: 'SELECT 5 n' });
  expect(result).toEqual({ status: 0, stdout: '[{"n":1}]\n[{"n":2}]\n[{"n":3}]\n[{"n":4}]\n', stderr: '' });
});

test('standard input runs when there is no -c or -f', async () => {
  const result = await runCli(json, { input: "SELECT ';' s; -- the end\n" });
  expect(result).toEqual({ status: 0, stdout: '[{"s":";"}]\n', stderr: '' });
});

const script = "SELECT 'é\n木' s;\n";
test.each([
  ['a byte-order mark', Buffer.from(`\ufeff${script}`)],
  ['CRLF', Buffer.from(script.replaceAll('\n', '\r\n'))],
  ['UTF-16LE', Buffer.from(`\ufeff${script}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${script}`, 'utf16le').swap16()],
  ['unmarked UTF-16LE', Buffer.from(script, 'utf16le')],
  ['unmarked UTF-16BE', Buffer.from(script, 'utf16le').swap16()],
])('a file with %s reads like a clean one', async (_name, bytes) => {
  const { stdout } = await runCli([...json, '-f', scratchFile('script.sql', bytes)]);
  expect(JSON.parse(stdout)).toEqual([{ s: 'é\n木' }]);
});

test.each([
  ['missing', undefined, 'no such file'],
  ['wrongly encoded', Buffer.from("SELECT 'é'", 'latin1'), 'it is not valid UTF-8'],
])('a %s file is refused before anything runs', async (_name, content, reason) => {
  const [db, file] = [scratchFile('db.duckdb'), scratchFile('late.sql', content)];
  const result = await runCli(['--db', db, '-c', 'SELECT 1', '-f', file]);
  expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(`${file}: ${reason}`) });
  expect(existsSync(db)).toBe(false);
});

test('the first failure ends the run with its file, line, code and SQLSTATE', async () => {
  const file = scratchFile('job.sql', "SELECT 1 n;\n\nCALL IDAX.DECTREE('modle=m');\nSELECT 2 n;");
  const { status, stdout, stderr } = await runCli([...json, '-f', file]);
  expect([status, stdout]).toEqual([1, '[{"n":1}]\n']);
  expect(stderr).toMatch(/job\.sql:3: error [A-Z_]+ \(SQLSTATE [0-9A-Z]{5}\): .*modle/);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a database that cannot be opened is an error without a stack trace', async () => {
  const { status, stderr } = await runCli(['--db', `${scratchFile('absent')}/db.duckdb`, '-c', 'SELECT 1']);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error [A-Z_]+ \(SQLSTATE .*db\.duckdb/);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('row counts and notices go to standard error, unless --quiet', async () => {
  const input = `CREATE TABLE t (id INTEGER, x INTEGER, y TEXT);
    INSERT INTO t VALUES (1, 1, 'a'), (2, 2, NULL);
    CALL IDAX.DECTREE('model=m, intable=t, id=id, target=y');`;
  const { stdout, stderr } = await runCli(json, { input });
  expect(stdout).toBe('[{"NUMNODES":1}]\n');
  expect(stderr).toMatch(/^CREATE\nINSERT \(2 rows\)\nnotice: /);
  expect(await runCli([...json, '--quiet'], { input })).toEqual({ status: 0, stdout, stderr: '' });
});

test('errors are escaped, and survive --quiet', async () => {
  const { stderr } = await runCli(['--quiet', '-c', "SELECT error('a' || chr(27) || '[2J')"]);
  expect(stderr).toContain('a\\u001b[2J');
  expect(stderr).not.toContain('\u001b');
});
