import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli, scratchFile } from '../support/cli.js';

test('--version prints the version of the package', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(await runCli(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});

test('the manual page covers every option in --help', async () => {
  const { status, stdout } = await runCli(['--help']);
  const manual = readFileSync(new URL('../../docs/starting/command-line.md', import.meta.url), 'utf8');
  const options = stdout.match(/--[a-z]+/g);
  expect(status).toBe(0);
  expect(options).toContain('--format');
  for (const option of options) expect(manual).toContain(option);
});

test.each([
  [['--fromat', 'csv'], '--format'],
  [['--format', 'xml'], 'table, csv, excel, json'],
  [['--threads', '0'], 'whole number'],
  [['--threads', '1.5'], 'whole number'],
  [['--db', ''], ':memory:'],
  [['-c'], 'argument missing'],
  [['stray'], 'too many arguments'],
  [['--\u001b[2J'], '--\\u001b[2J'],
])('%j is wrong usage', async (args, hint) => {
  expect(await runCli(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(hint) });
});

test('ESPALIER_DB names the database unless --db does', async () => {
  const [fromEnvironment, fromOption] = [scratchFile('a.duckdb'), scratchFile('b.duckdb')];
  const env = { ESPALIER_DB: fromEnvironment };
  await runCli(['--db', fromOption, '-c', 'CREATE TABLE t (a INTEGER)'], { env });
  expect([existsSync(fromEnvironment), existsSync(fromOption)]).toEqual([false, true]);
  await runCli(['-c', 'CREATE TABLE t (a INTEGER)'], { env });
  expect(existsSync(fromEnvironment)).toBe(true);
});

test('--threads reaches the engine', async () => {
  const { stdout } = await runCli(['--threads', '7', '--format', 'json', '-c', "SELECT current_setting('threads') n"]);
  expect(JSON.parse(stdout)).toEqual([{ n: 7 }]);
});
