import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { runCli, scratchFile } from '../support/cli.js';
import { loaded } from '../support/load.js';

test('load gives an account on standard error, keeps the table and leaves no files', async () => {
  const file = scratchFile('sales.csv', 'Sales\n\nzip;price;n\n01234;1,5;-99\n90210;x;2\n');
  const db = scratchFile('shop.duckdb');
  const env = { TMPDIR: dirname(scratchFile('unused')) };
  const flags = ['--id', 'id', '--null', '-99', '--null', 'x', '--type', 'n=smallint'];
  expect(await runCli(['--db', db, 'load', 'sales.csv', ...flags], { cwd: dirname(file), env })).toEqual({
    status: 0,
    stdout: '',
    stderr: `Read sales.csv: UTF-8, semicolon-separated, header on line 3, decimal comma.
Loaded 2 rows into sales:
  id     BIGINT
  zip    VARCHAR
  price  DOUBLE
  n      SMALLINT
notice: Skipped 2 lines above the header: "Sales".
notice: Column zip stays text: "01234" (line 4, column zip) has a leading zero.
`,
  });
  expect(readdirSync(env.TMPDIR)).toEqual([]);
  const { stdout } = await runCli(['--db', db, '--format', 'csv', '-c', 'SELECT * FROM sales']);
  expect(stdout).toBe('id,zip,price,n\r\n1,01234,1.5,\r\n2,90210,,2\r\n');
});

test('load removes the temporary folder of one that was killed, and not of one that runs', async () => {
  const env = { TMPDIR: dirname(scratchFile('unused')) };
  const folders = () => readdirSync(env.TMPDIR);
  const main = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
  const waiting = spawn(process.execPath, [main, 'load', '-', '--table', 't'], { env });
  const ended = once(waiting, 'exit');
  const loadAnother = () => runCli(['load', scratchFile('t.csv', 'a\n1\n')], { env });
  try {
    await expect.poll(folders, { timeout: 30_000 }).toHaveLength(1);
    await loadAnother();
    expect(folders()).toHaveLength(1);
  } finally {
    waiting.kill('SIGKILL');
  }
  await ended;
  await loadAnother();
  expect(folders()).toEqual([]);
});

test('load reads standard input', async () => {
  const { stderr } = await runCli(['load', '-', '--table', 't'], { input: 'a\n1\n2\n' });
  expect(stderr).toMatch(/Loaded 2 rows into t.*trial run/s);
});

test('load fails with 1 for a missing file, and with 2 for wrong usage', async () => {
  expect(await runCli(['load', 'missing.csv'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/missing.csv.*no such file/),
  });
  expect(await runCli(['load', 'missing.csv', '--header', '0'])).toMatchObject({ status: 2 });
});

test('what --format excel writes loads back unchanged', async () => {
  const texts = [
    '=1+1',
    '+49 30',
    '-x',
    '@a',
    '00123',
    '12',
    '1E5',
    'a,"b" 1',
    "'q",
    '=a\nb',
    "'\nb",
    `-${'x'.repeat(300)}`,
    'Zoë',
    'after ',
    '  before',
    ' both\t',
    'two\nlines ',
    ' two\nlines',
    `${'x'.repeat(300)} `,
    ` ${'x'.repeat(300)}`,
  ];
  const rows = texts.map((text, index) => [text, '2024-01-31', index ? index : '9007199254740993', -1.5, '2024-02-29']);
  const values = rows.map((row) => `(${row.map((cell) => `'${String(cell).replaceAll("'", "''")}'`).join(', ')})`);
  const select = `SELECT a, b AS "=b", c::BIGINT c, d::DOUBLE d, e::DATE e FROM (VALUES ${values.join(', ')}) v(a, b, c, d, e)`;
  const { stdout } = await runCli(['--format', 'excel', '-c', select]);
  expect(await loaded(stdout)).toMatchObject({ layout: 'a VARCHAR, =b VARCHAR, c BIGINT, d DOUBLE, e DATE', rows });
});
