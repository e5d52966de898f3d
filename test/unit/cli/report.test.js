import { expect, test } from 'vitest';
import { maskedNumber } from '../../../src/cli/report/numbers.js';
import { Report } from '../../../src/cli/report/report.js';
import { columnsOf, DOUBLE, VARCHAR } from '../../../src/engines/types.js';
import { statementsOf } from '../../../src/sql/statements.js';

const quoting = { quoteText: (text) => `text<${text}>`, quoteName: (name) => `name<${name}>` };
const staff = {
  columns: columnsOf({ dept: VARCHAR, name: VARCHAR, pay: DOUBLE }),
  rows: [
    ['A', 'Christine', 1234.5],
    ['A', 'Bo', null],
    ['B', "O'Hara", -7],
    ['B', 'Eve', 123456],
  ],
};

function after(script, isTable = true) {
  const [report, printed] = [new Report(isTable), []];
  const print = (line) => printed.push(line);
  const run = (text) => statementsOf(text).map((each) => report.run(each, { onOutput: print, onNotice: print }));
  run(script);
  return { report, printed, run, sql: (text) => report.variables.substitute(text, quoting) };
}
const shown = async (script, result = staff) =>
  [...(await after(script).report.layOut(result))].join('').split('\n').slice(0, -2);

test.each([
  ['1234.5', '$9,999.99', '$1,234.50'],
  ['-1234.5', '$9,999.99', '-$1,234.50'],
  ['12', '9,999', '12'],
  ['12', '0,999', '0,012'],
  ['0.5', '99.99', '.50'],
  ['0.5', '90.99', '0.50'],
  ['0', '999', '0'],
  ['-0.001', '0.99', '0.00'],
  ['1.005', '9.99', '1.01'],
  ['999.5', '999', '####'],
  ['1e+21', '999', '####'],
  ['1e-7', '0.9999999', '0.0000001'],
  ['9007199254740993', '9999999999999999', '9007199254740993'],
  ['NaN', '999', 'NaN'],
  ['-Infinity', '999', '####'],
])('%s under %s is %s', (text, mask, expected) => expect(maskedNumber(text, mask)).toBe(expected));

test('formats, headings, NULL and breaks', async () => {
  const script = "COLUMN name FORMAT A5\ncol PAY for $9,990.99 hea 'Pay day'; COLUMN pay NULL -\nBREAK ON dept SKIP 1";
  expect(await shown(script)).toEqual([
    'dept  name      Pay day',
    '----  -----  ----------',
    'A     Chris   $1,234.50',
    '      tine',
    '      Bo              -',
    '',
    "B     O'Har      -$7.00",
    '      a',
    '      Eve    ##########',
  ]);
});

test.each([
  ['COLUMN name FORMAT A4 TRUNCATED\nCOLUMN pay NOPRINT', ['dept  name', '----  ----', 'A     Chri']],
  [
    'COLUMN pay NOPRINT\nCOLUMN pay PRINT FORMAT A3',
    ['dept  name       pay', '----  ---------  ---', 'A     Christine  ###'],
  ],
  [
    'COLUMN dept FORMAT A6 JUSTIFY CENTER\nCOLUMN name JUSTIFY RIGHT',
    [' dept        name     pay', '------  ---------  ------', '  A     Christine  1234.5'],
  ],
  [
    'COLUMN x NOPRINT ALIAS y\nCOLUMN dept LIKE y\nCOLUMN pay HEADING p JUSTIFY LEFT PRINT LIKE x',
    ['name       p', '---------  ------', 'Christine  1234.5'],
  ],
  ...['name FOLD_BEFORE', 'dept FOLD_AFTER', 'dept NEWLINE'].map((fold) => [
    `COLUMN ${fold}`,
    ['dept', '----', 'name          pay', '---------  ------', 'A', 'Christine  1234.5'],
  ]),
])('%j', async (script, lines) => expect(await shown(script, { ...staff, rows: [staff.rows[0]] })).toEqual(lines));

test('control characters are escaped, and wide characters stay whole', async () => {
  const result = { columns: columnsOf({ t: VARCHAR }), rows: [['\u001b[2J'], ['日本語e\u0301😀😀'], [null]] };
  const lines = ['\\t', '-------', '\\u001b[', '2J', '日本語e\u0301', '😀😀', '\\u0007'];
  expect(await shown("COLUMN t FORMAT A7 HEADING '\t' NULL '\u0007'", result)).toEqual(lines);
});

test.each(['COLUMN pay OFF', 'COLUMN p CLE', 'CLEAR COLUMNS'])('%s brings back the usual layout', async (command) => {
  expect(await after(`COLUMN pay FORMAT 99 ALIAS p\n${command}`).report.layOut(staff)).toBeUndefined();
});

test('settings gather and are listed', () => {
  const script =
    "COLUMN a FORMAT a9 OFF\nCOLUMN b NOPRINT\nCOLUMN A ON HEADING 'x; y'\nCOLUMN a\nCOLUMN\nBREAK ON a DUP\nBREAK";
  const a = ['COLUMN a ON', 'FORMAT A9', "HEADING 'x; y'", 'WRAPPED'];
  expect(after(script).printed).toEqual([
    ...a,
    ...a,
    'COLUMN b ON',
    'NOPRINT',
    'WRAPPED',
    'BREAK ON a SKIP 0 DUPLICATES',
  ]);
});

test.each([
  ['COLUMN a NOPRINT FORMAT A0', 'Expected a format'],
  ['COLUMN a NOPRINT CLEAR', 'only option'],
  ['COLUMN a CLEAR NOPRINT', 'only option'],
  ['COLUMN a BOLD', 'found BOLD'],
  ['COLUMN a JUSTIFY UP', 'LEFT, RIGHT or CENTER'],
  ["COLUMN a HEADING 'x", 'not closed'],
  [`COLUMN a NULL ${'x'.repeat(256)}`, '255'],
  [`COLUMN a ALIAS ${'x'.repeat(256)}`, '255'],
  ['COLUMN b ALIAS a', 'already stands for'],
  ['COLUMN a LIKE b', 'has named b'],
  ['BREAK ON a SKIP PAGE', 'number of lines'],
  ['DEFINE v', 'not defined'],
])('%.40s is refused and changes nothing', (command, message) => {
  const { run, printed } = after('COLUMN a FORMAT A2');
  expect(() => run(command)).toThrow(message);
  run('COLUMN');
  expect(printed).toEqual(['COLUMN a ON', 'FORMAT A2', 'WRAPPED']);
});

test('NEW_VALUE and OLD_VALUE follow the breaks, across batches, and stay data', () => {
  const { report, run, printed, sql } = after(
    'COLUMN name NEW_VALUE n OLD_VALUE o\nCOLUMN pay NEW_VALUE p\nBREAK ON dept',
    false,
  );
  const watch = report.watcher();
  for (const row of staff.rows) watch({ ...staff, rows: [row] });
  run('DEFINE');
  expect(printed).toEqual(["DEFINE N = 'O''Hara'", "DEFINE O = 'Bo'", "DEFINE P = '-7'"]);
  expect(sql(`SELECT &n, 'it''s &N.!', "&o", 1-&p`)).toBe(
    "SELECT  text<O'Hara> , text<it's O'Hara!>, name<Bo>, 1-(-7)",
  );
  run('CLEAR BREAKS');
  report.watcher()(staff);
  expect(sql("'&n &o'")).toBe("text<Eve O'Hara>");
  report.watcher()({ ...staff, rows: [] });
  expect(sql('&n')).toBe('NULL');
});

test('& keeps its meaning unless a defined variable follows it', () => {
  const { run, sql } = after('DEFINE v = sales');
  const untouched = "SELECT a&b, a & v, a&&v, &vv, 'R&D', $$&v$$, E'&v' /* &v */ -- &v";
  expect(sql(untouched)).toBe(untouched);
  expect(sql('FROM &v..t, &v._2024')).toBe('FROM sales.t, sales_2024');
  expect(() => sql("'\\&v'")).toThrow('backslash');
  run('UNDEFINE V');
  expect(sql('a &v')).toBe('a &v');
});

test('other formats say that they keep their layout', async () => {
  const { report, printed } = after('COLUMN pay NOPRINT', false);
  expect([await report.layOut(staff), printed]).toEqual([
    undefined,
    ['COLUMN changes the layout of --format table only.'],
  ]);
});

test('SQL with these words is split as before', () => {
  const statements = ['ALTER TABLE t ADD\nCOLUMN c\nINT', 'clear : BEGIN\nSET a = 1;\nEND'];
  expect(statementsOf(statements.join(';\n'))).toEqual(statements);
});
