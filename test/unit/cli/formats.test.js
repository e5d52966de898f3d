import { expect, test } from 'vitest';
import { widthFor } from '../../../src/cli/formats/format.js';
import { formats } from '../../../src/cli/formats/index.js';
import { printable } from '../../../src/cli/printable.js';

/** `kinds` has the kind of each column, by its name. */
async function render(format, kinds, rows, show = String) {
  const resultSet = { columns: Object.entries(kinds).map(([name, kind]) => ({ name, type: { kind } })), rows };
  return [...formats[format].render(resultSet, { command: 'SELECT', show, widthOf: await widthFor(resultSet) })].join(
    '',
  );
}

test('a table aligns by the kind of column and by display width', async () => {
  const text = await render('table', { a: 'text', n: 'decimal' }, [
    ['e\u0301', '1.5'],
    ['木🌳', null],
  ]);
  expect(text.split('\n')).toEqual(['a        n', '----  ----', 'e\u0301      1.5', '木🌳  NULL', '(2 rows)', '']);
});

test.each([
  [null, ''],
  ['', '""'],
  [' a ', ' a '],
  ['a\rb', '"a\rb"'],
  [{ k: [1, Number.NaN] }, '"{""k"":[1,""NaN""]}"'],
])('%j is the CSV field %j', async (value, field) => {
  expect(await render('csv', { a: 'text' }, [[value]])).toBe(`a\r\n${field}\r\n`);
});

test('JSON that is escaped for a terminal keeps its meaning', async () => {
  const a = '\u001b[2J\u009b\u202e\u2028\n';
  const text = await render('json', { a: 'text' }, [[a]], printable);
  expect(text).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(text)).toEqual([{ a }]);
});

test.each([
  ['table', 'a,\t"b"\n'],
  ['csv', '"a,\t""b"""\r\n'],
  ['json', '"a,\\t\\"b\\""\n'],
])('a line of DBMS_OUTPUT can be parsed as %s', (format, text) => {
  expect(formats[format].renderLine('a,\t"b"', String)).toBe(text);
});
