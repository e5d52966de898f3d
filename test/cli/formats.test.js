import { describe, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';

const print = async (format, sql) => (await runCli(['--format', format, '-c', sql])).stdout;

describe('table', () => {
  test('aligns numbers right and text left by display width', async () => {
    const sql = "SELECT * FROM (VALUES ('木木木', 1, 'x'), (NULL, 1000, 'yy')) t(name, n, z)";
    expect((await print('table', sql)).split('\n')).toEqual([
      'name       n  z',
      '------  ----  --',
      '木木木     1  x',
      'NULL    1000  yy',
      '(2 rows)',
      '',
    ]);
  });

  test('keeps the indentation of one column and adds no trailing blanks', async () => {
    const sql = "SELECT * FROM (VALUES ('root'), ('  a leaf')) t(line)";
    expect(await print('table', sql)).toBe('line\n--------\nroot\n  a leaf\n(2 rows)\n');
  });

  test('separates results, and shows the header of an empty one', async () => {
    expect(await print('table', 'SELECT 1 a; SELECT 1 b WHERE false')).toBe('a\n-\n1\n(1 row)\n\nb\n-\n(0 rows)\n');
  });

  test('escapes control characters in names and values', async () => {
    const text = await print('table', 'SELECT chr(27) || chr(10) || chr(155) || chr(8238) AS "a\tb"');
    expect(text).toBe(`a\\tb\n${'-'.repeat(20)}\n\\u001b\\n\\u009b\\u202e\n(1 row)\n`);
  });

  test('keeps the lines of a query plan', async () => {
    expect(await print('table', 'EXPLAIN SELECT 1')).toMatch(/^┌─+┐\n│/);
  });
});

describe('csv', () => {
  test('quotes as RFC 4180 does and tells NULL from the empty string', async () => {
    const sql = `SELECT NULL "a,b", '' e, 'say "hi"' q, 'x' || chr(10) || 'y' n, [1, 2] l, 1.5::DOUBLE d`;
    expect(await print('csv', sql)).toBe('"a,b",e,q,n,l,d\r\n,"","say ""hi""","x\ny","[1,2]",1.5\r\n');
  });

  test('leaves control characters alone in a pipe', async () => {
    expect(await print('csv', 'SELECT chr(27) c')).toBe('c\r\n\u001b\r\n');
  });
});

describe('json', () => {
  test('prints a line per result set', async () => {
    expect(await print('json', 'SELECT * FROM range(2) t(n); SELECT 1 WHERE false')).toBe('[{"n":0},{"n":1}]\n[]\n');
  });

  test('uses strings for numbers that JSON cannot carry', async () => {
    const sql = "SELECT 'nan'::DOUBLE a, ['-inf'::DOUBLE, 1] b, 9007199254740993 c, NULL d";
    expect(JSON.parse(await print('json', sql))).toEqual([
      { a: 'NaN', b: ['-Infinity', 1], c: '9007199254740993', d: null },
    ]);
  });

  test('keeps every column, in order, whatever its name', async () => {
    const text = await print('json', 'SELECT 1 a, 2 a, 3 a_2, 4 "__proto__", 5 "0"');
    expect(text).toBe('[{"a":1,"a_3":2,"a_2":3,"__proto__":4,"0":5}]\n');
  });
});
