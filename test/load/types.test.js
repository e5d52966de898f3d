import { describe, expect, test } from 'vitest';
import { loaded } from '../support/load.js';

/** Loads the cells as a column `x`, beside one that makes the delimiter plain. */
async function column(cells, options, delimiter = '\t') {
  const result = await loaded(['x', ...cells].map((cell) => `k${delimiter}${cell}\n`).join(''), options);
  return { type: result.columns[1].type.name, values: result.rows.map((row) => row[1]), told: result.told };
}

const many = (cell) => Array(20).fill(cell);

test.each([
  [['1', '-9223372036854775808', '+5', '?'], 'BIGINT', [1, '-9223372036854775808', 5, null]],
  [['1,234,567', '1,234', '12,34,567', '1\u202f000'], 'BIGINT', [1234567, 1234, 1234567, 1000]],
  [
    ['1.234', '.5', '1e3', '−2', '(3.5)', '4-', '-inf', 'NaN'],
    'DOUBLE',
    [1.234, 0.5, 1000, -2, -3.5, -4, -Infinity, null],
  ],
  [['1.234', '1.234,5', '1 234,5', '2,5E-1'], 'DOUBLE', [1234, 1234.5, 1234.5, 0.25]],
  [['0.30000000000000004', '5e-324'], 'DOUBLE', [0.30000000000000004, 5e-324]],
  [['0.10000000000000001', '2.999999999999999889e-01'], 'DOUBLE', [0.1, 0.3]],
  [
    ['12345678901234567.89', '12345678901234567.88', '1', 'NA'],
    'DECIMAL(38,2)',
    ['12345678901234567.89', '12345678901234567.88', 1, null],
  ],
  [['9007199254740993', '0.5'], 'DECIMAL(38,1)', ['9007199254740993.0', 0.5]],
  [['0.1', '0.10000000000000001'], 'DECIMAL(38,17)', [0.1, '0.10000000000000001']],
  [['$1,200.50', '-$3', '$-4', '($5.00)', '$ (6.00)', '$ -', '7'], 'DOUBLE', [1200.5, -3, -4, -5, -6, 0, 7]],
  [['１２００．５０', '－３'], 'DOUBLE', [1200.5, -3]],
  [['$1,200', '$950'], 'BIGINT', [1200, 950]],
  [['1.200,50 €', '1 234 €', '€3-'], 'DOUBLE', [1200.5, 1234, -3]],
  [['12.50 CHF', "CHF 1'200.00"], 'DOUBLE', [12.5, 1200]],
  [['12%', '-0.7 %', '(1.1%)'], 'DOUBLE', [0.12, -0.007, -0.011]],
  [['+0098357.50', '-0000012.25', '+00012.', '+1.50000000000000E+002'], 'DOUBLE', [98357.5, -12.25, 12, 150]],
  [
    ['2024-01-31-13.05.00.000000', '2024-02-01-00.00.01.250000'],
    'TIMESTAMP',
    ['2024-01-31 13:05:00', '2024-02-01 00:00:01.25'],
  ],
  [['TRUE', 'false', 'n/a'], 'BOOLEAN', [true, false, null]],
  [['01/02/2024', '31/1/2024', '2024/3/4'], 'DATE', ['2024-02-01', '2024-01-31', '2024-03-04']],
  [['01/02/2024', '1/31/99'], 'DATE', ['2024-01-02', '1999-01-31']],
  [['01.02.2024', '5 March 2024', 'Mar 5, 2024', '05-MAR-24'], 'DATE', ['2024-02-01', ...Array(3).fill('2024-03-05')]],
  [['2024-01-05', '1/31/2024 1:05 PM'], 'TIMESTAMP', ['2024-01-05 00:00:00', '2024-01-31 13:05:00']],
  [
    ['2024-01-05T10:00:00.5+0530', '2024-01-05 10:00 UTC'],
    'TIMESTAMPTZ',
    ['2024-01-05 04:30:00.5+00', '2024-01-05 10:00:00+00'],
  ],
  [['9:30', '12:15:01 am'], 'TIME', ['09:30:00', '00:15:01']],
])('%j is %s', async (cells, type, values) => expect(await column(cells)).toMatchObject({ type, values }));

test.each([
  [[...many('90210'), '01234'], /"01234" \(line 22, column x\) has a leading zero/],
  [[...many('100200'), '314E59'], /"314E59".*may be a code/],
  [['$5', '€5'], /different currencies/],
  [['12%', '12'], /is a percentage, but "12"/],
  [['1.00000000000000000001e5', '1.00000000000000000002e5'], /more digits than a DOUBLE/],
  [['1e-400', 'EUR100'], /^$/],
  [['+4930123456'], /phone number/],
  [['1', '89014103211118510720'], /too long/],
  [['1', '2', '3a'], /"3a" \(line 4, column x\) does not fit/],
  [['5 kg', '12 kg'], /has a unit/],
  [['(1)', '(2)'], /may be a label/],
  [['NO', 'NA'], /Kept 1 cell like "NA".*--null NA/],
  [['192.168.100.200', '1.2.10', '25:10', '1e999'], /^$/],
])('%j stays text', async (cells, told) => {
  expect(await column(cells)).toEqual({ type: 'VARCHAR', values: cells, told: expect.stringMatching(told) });
});

describe('a refusal names the cell and the option that settles it', () => {
  test.each([
    [
      ['01/02/2024'],
      /"01\/02\/2024" \(line 2.*--date-order dmy or --date-order mdy/,
      { dateOrder: 'mdy' },
      '2024-01-02',
    ],
    [['24/01/15'], /--date-order dmy or --date-order ymd/, { dateOrder: 'ymd' }, '2024-01-15'],
    [['31/01/2024', '01/31/2024'], /line 2.*line 3.*different ways/, { types: { x: 'text' } }, '01/31/2024'],
    [['5', '1,234'], /line 3.*--decimal point or --decimal comma/, { decimal: 'comma' }, 1.234],
    [[...many('1'), '#DIV/0!'], /line 22.*--null '#DIV\/0!'.*--type x=text/, { nulls: ['#DIV/0!'] }, null],
    [[...many('2024-01-01'), '2023-02-30'], /line 22.*--skip 22/, { skip: '22' }, '2024-01-01'],
    [
      ['2024-01-01T00:00Z', '2024-01-01T05:00'],
      /line 3.*no time zone/,
      { types: { X: 'timestamptz' } },
      '2024-01-01 05:00:00+00',
    ],
  ])('%#', async (cells, message, options, last) => {
    await expect(column(cells)).rejects.toThrow(message);
    expect((await column(cells, options)).values.at(-1)).toEqual(last);
  });

  test('1.234 between semicolons', () => expect(column(['1.234'], {}, ';')).rejects.toThrow('--decimal'));
});

test('digits past the microsecond are not cut off in silence', async () => {
  const { told } = await loaded('a,b\n10:30:00.1234567,2024-01-05T10:30:00.1234567\n');
  expect(told).toMatch(/column a\) to the microsecond.*\n.*column b\) to the microsecond/);
});

test('a quoted 6,718 beside 776 has a thousands separator if commas part the cells', async () => {
  expect(await column(['"6,718"', '776'], {}, ',')).toMatchObject({
    values: [6718, 776],
    told: expect.stringMatching('--decimal comma'),
  });
  await expect(column(['"6,718"', '776', '7760'], {}, ',')).rejects.toThrow('--decimal');
});

test('a declared type does not merge currencies', () =>
  expect(column(['$5', '€5'], { types: { x: 'double' } })).rejects.toThrow('different currencies'));

test('a number that no type holds is not rounded in silence', async () => {
  expect(await column(['1.00000000000000000001e5'])).toMatchObject({
    values: [1e5],
    told: expect.stringMatching('was rounded'),
  });
});

test('numbers under a heading that says date are pointed out', async () => {
  const { rows, notices } = await loaded('OrderDate,due_date,update,salary\n45322,20240131,45322,45322\n');
  expect(rows).toEqual([[45322, 20240131, 45322, 45322]]);
  expect(notices).toEqual([
    expect.stringMatching('serial number.*--type OrderDate=date'),
    expect.stringMatching('--type due_date=date'),
  ]);
});

test('one column settles the conventions of another', async () => {
  const { rows } = await loaded('a;b;c;d\n1.234;0,5;01/02/2024;12/31/2024\n');
  expect(rows).toEqual([[1234, 0.5, '2024-01-02', '2024-12-31']]);
});

test('the last of many rows decides a type', async () => {
  expect((await column([...Array(30_000).fill('1'), '1.5'])).type).toBe('DOUBLE');
});

describe('a declared type', () => {
  test.each([
    ['integer', ['007', '12.0'], [7, 12]],
    ['decimal(20,2)', ['123456789012345678.91'], ['123456789012345678.91']],
    ['double', ['$1,200.50', '12%', '314E5'], [1200.5, 0.12, 31400000]],
    ['decimal(5,3)', ['12.5%', '$1.25'], [0.125, 1.25]],
    ['date', ['45322', '20240131'], ['2024-01-31', '2024-01-31']],
    ['timestamp', ['45322.545138889'], ['2024-01-31 13:05:00']],
    ['time', ['13.05.00'], ['13:05:00']],
    ['boolean', ['Y', '0'], [true, false]],
    ['date', ['2024-01-05 00:00:00'], ['2024-01-05']],
  ])('%s reads more spellings', async (type, cells, values) => {
    expect((await column(cells, { types: { x: type } })).values).toEqual(values);
  });

  test.each([
    ['integer', '1.5'],
    ['integer', '12%'],
    ['decimal(5,2)', '12.5%'],
    ['double', '1e-400'],
    ['date', '45322.5'],
    ['smallint', '40000'],
    ['double', '1e999'],
    ['decimal(5,2)', '1.2345'],
    ['date', '2024-01-05 10:00'],
    ['timestamp', '2024-01-05T10:00:00+01:00'],
  ])('%s does not swallow part of %s', (type, cell) =>
    expect(column([cell], { types: { x: type } })).rejects.toThrow(`"${cell}" (line 2, column x) cannot be read as`),
  );

  test('for * covers the other columns', async () => {
    expect((await loaded('a,b\n1,2\n', { types: { '*': 'text', b: 'real' } })).layout).toBe('a VARCHAR, b REAL');
  });
});

test.each([
  [{ types: { prize: 'text' } }, /no column "prize". Did you mean price/],
  [{ types: { price: 'int); DROP TABLE t' } }, /is not a type/],
  [{ delimeter: ';' }, /Did you mean delimiter/],
  [{ dateOrder: 'us' }, /--date-order: Expected dmy/],
  [{ skip: '5-2' }, /--skip: Expected/],
  [{ nulls: 'NA' }, /--null: Expected a list/],
  [{ encoding: 'klingon' }, /not known/],
  [{ id: 'PRICE' }, /already has a column/],
])('the options %j are refused', (options, message) => expect(loaded('price\n1\n', options)).rejects.toThrow(message));
