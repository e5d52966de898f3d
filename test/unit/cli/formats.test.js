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

test.each([
  ['text', 'plain words, é', '"plain words, é"'],
  ['text', '+SUM(A1)', '"=""+SUM(A1)"""'],
  ['text', '\t-1', '"=""\t-1"""'],
  ['text', '="a"&B1', '"=""=""""a""""&B1"""'],
  ['text', '007', '"=""007"""'],
  ['text', 'SEPT2', '"=""SEPT2"""'],
  ['text', 'True', '"=""True"""'],
  ['text', '=1\n+1', `"'=1\n+1"`],
  ['text', `@${'a'.repeat(300)}`, `'@${'a'.repeat(300)}`],
  ['text', null, ''],
  ['integer', -5, '-5'],
  ['integer', '12345678901234567', '"=""12345678901234567"""'],
  ['float', -1.5e-7, '-1.5e-7'],
  ['float', -Infinity, '"=""-Infinity"""'],
  ['date', '2024-01-31', '2024-01-31'],
  ['date', '-infinity', '"=""-infinity"""'],
  ['boolean', true, 'true'],
])('excel writes the %s %j so that a spreadsheet shows it', async (kind, value, field) => {
  expect(await render('excel', { a: kind }, [[value]])).toBe(`a\r\n${field}\r\n`);
});
