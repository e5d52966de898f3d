import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { loaded } from '../support/load.js';

const clean = 'id,city,price\n1,Zürich,12.5\n2,"Cork, IE",3\n3,Oslo,\n';
const table = {
  layout: 'id BIGINT, city VARCHAR, price DOUBLE',
  rows: [
    [1, 'Zürich', 12.5],
    [2, 'Cork, IE', 3],
    [3, 'Oslo', null],
  ],
};

describe('the same table comes from a file with', () => {
  test.each([
    ['a byte-order mark', `\ufeff${clean}`, /UTF-8/],
    ['UTF-16', iconv.encode(clean, 'utf-16le', { addBOM: true }), /UTF-16LE/],
    ['UTF-16 without a mark', iconv.encode(clean, 'utf-16be'), /UTF-16BE/],
    ['Windows-1252', iconv.encode(clean, 'cp1252'), /line 2 has "1,Zürich,12.5"/],
    ['gzip', gzipSync(clean), /gzipped/],
    ['mixed line ends', 'id,city,price\r\n1,Zürich,12.5\r2,"Cork, IE",3\n3,Oslo,', /comma-separated/],
    ['semicolons', 'id;city;price\n1;Zürich;12,5\n2;Cork, IE;3\n3;Oslo;\n', /semicolon.*decimal comma/],
    ['tabs', 'id\tcity\tprice\n1\tZürich\t12.5\n2\tCork, IE\t3\n3\tOslo\t\n', /tab-separated/],
    ['a sep= line', 'sep=:\nid:city:price\n1:Zürich:12.5\n2:Cork, IE:3\n3:Oslo:\n', /header on line 2/],
    ['blank rows', `${clean.replace('\n2', '\n\n  \n2')},,\n\x1a`, /4 blank rows \(first on line 3\)/],
    ['a title', `Prices, 2024\n\n${clean}`, /2 lines above the header: "Prices, 2024"/],
    ['a title padded to the grid', `Prices,,\nExported,2024-01-05,\n,,\n${clean}`, /header on line 4/],
    ['comments', `# one, two, three, four\n${clean}`, /header on line 2/],
    ['many comments', `${'# one, two, three\n# four; five\n'.repeat(150)}${clean}`, /300 lines above/],
    ['a long preamble', `${'Some words\n'.repeat(40)}${clean}`, /header on line 41/],
    ['a row of units', clean.replace('\n', '\n-,,€\n'), /units on line 2/],
    ['a Markdown fence', `\`\`\`csv\n${clean}\`\`\`\n`, /1 line below/],
    ['padded cells', 'id , city, price\n 1, Zürich\0\0,12.5 \n2, "Cork, IE" ,3\n3,\u00a0Oslo, \n', /Trimmed/],
    ['a delimiter after each row', clean.replaceAll('\n', ',\n'), /Column 4 has no name and no values/],
    ['a delimiter after the header', clean.replace('\n', ',\n'), /header on line 1/],
    ['NA for a number', clean.replace('Oslo,', 'Oslo,NA'), /1 cell like "NA" \(line 4, column price\) as NULL/],
  ])('%s', async (_, content, account) => {
    const result = await loaded(content);
    expect(result).toMatchObject(table);
    expect(`${result.readAs.join(', ')}\n${result.told}`).toMatch(account);
  });
});

describe('a refusal names the line and the option that settles it', () => {
  const numbers = Array.from({ length: 300 }, (_, n) => `${n},1\n`).join('');
  test.each([
    ['a short row', 'a,b\n"x\ny",2\n3\n', /Line 4 has 1 cell.*--pad/, { pad: true }, ['3', null]],
    ['a long row', `a,b\n${numbers}7,8,\n`, /Line 302 has 3 cells.*--extra-cells last/, { extraCells: 'last' }, [7, 8]],
    [
      'a short header',
      'a,b\n1,2,3\n4,5,6\n',
      /Line 2 has 3 cells(?!.*(--skip|--header))/,
      { extraCells: 'last' },
      [4, 5, 6],
    ],
    ['no header', '1,x\n2,y\n', /Line 1 looks like data.*--header none/, { header: 'none' }, [2, 'y']],
    ['two tables', 'aa,bb\n1,2\n\ncc,dd\n3,4\n', /--header 1 or --header 4/, { header: 4 }, [3, 4]],
    ['one column of decimal commas', 'x\n1,5\n2,5\n', /Line 2.*--header 1/, { delimiter: 'none' }, [2.5]],
    ['one column of names', 'name\nLee, Ann\nRay, Bo\n', /--delimiter none/, { delimiter: 'none' }, ['Ray, Bo']],
    ['a title above text', 'Staff, all\na,b,c\nx,y,z\n', /--header 2.*--header 1/, { header: 2 }, ['x', 'y', 'z']],
    ['two delimiters', 'a,b;c\nx,y;z\n', /Line 1.*--delimiter comma/, { delimiter: 'comma' }, ['x', 'y;z']],
    ['an open quote', 'a,b\n1,"x\n2,y\n', /Line 2 opens.*--quotes none/, { quotes: 'none' }, [2, 'y']],
    ['backslashes', 'a,b\n1,"x \\"y\\""\n', /Line 2.*--quotes backslash/, { quotes: 'backslash' }, [1, 'x "y"']],
    ['Cyrillic', iconv.encode('a,b\n1,Москва', 'cp1251'), /Line 2.*--encoding/, { encoding: 'cp1251' }, [1, 'Москва']],
    ['Polish', iconv.encode('a,b\n1,Wrocław', 'cp1250'), /Line 2.*--encoding/, { encoding: 'cp1250' }, [1, 'Wrocław']],
  ])('%s', async (_, content, message, options, lastRow) => {
    await expect(loaded(content)).rejects.toMatchObject({
      code: 'INVALID_FILE',
      message: expect.stringMatching(message),
    });
    expect((await loaded(content, options)).rows.at(-1)).toEqual(lastRow);
  });
});

test.each([
  ['', /is empty/],
  ['\n\n', /no table/],
  ['PK\x03\x04....', /damaged or cut short/],
  ['<!DOCTYPE html><p>Not found', /HTML/],
  [gzipSync(clean).subarray(0, 30), /cut short/],
  [Buffer.concat([Buffer.from('a\né\n'), Buffer.from([0xe9])]), /Line 2 has UTF-8 text, but line 3/],
  [Buffer.concat([Buffer.from('a\nBé Sa'), Buffer.from([0xeb])]), /Line 2 has UTF-8 text, but line 2/],
])('%j is no table', (content, message) => expect(loaded(content)).rejects.toThrow(message));

test('unnamed and repeated columns get names', async () => {
  const { layout, told } = await loaded(',a,A,a_2, Unit  price\n0,1,2,3,4\n');
  expect(layout.replaceAll(' BIGINT', '')).toBe('column1, a, A_3, a_2, Unit price');
  expect(told).toMatch(/Column 3 repeats.*\nColumn 1 has no name/);
});

test('years can name columns, and a header alone gives an empty table', async () => {
  expect((await loaded('land,2019,2020\nNO,5,6\n')).rows).toEqual([['NO', 5, 6]]);
  expect(await loaded('a,b\n')).toMatchObject({ layout: 'a VARCHAR, b VARCHAR', rowCount: 0 });
});

test('blank lines between the values of one column are missing values', async () => {
  expect((await loaded('a\n1\n\n""\n4\n\n')).rows).toEqual([[1], [null], [null], [4]]);
});

test('row labels that the header does not name can be kept', async () => {
  expect(await loaded('a,b\nr1,2,3\nr2,5,6\n', { extraCells: 'first' })).toMatchObject({
    layout: 'column1 VARCHAR, a BIGINT, b BIGINT',
    rows: [
      ['r1', 2, 3],
      ['r2', 5, 6],
    ],
  });
});

test.each([
  ['#id,colour\n#1,red\n2,blue\n', '#id VARCHAR, colour VARCHAR', 2],
  ['# of rooms,price\n3,100\n', '# of rooms BIGINT, price BIGINT', 1],
  ['# From: Oslo, Norway\na,b\nx,y\n', 'a VARCHAR, b VARCHAR', 1],
  ['#colour\n#fff\n', '#colour VARCHAR', 1],
])('%j loses no line of the table to comments', async (content, layout, rowCount) => {
  expect(await loaded(content)).toMatchObject({ layout, rowCount });
});

describe('a footer is never a row', () => {
  test.each([
    'Source: the shop',
    'Source: the shop, Oslo, 2024',
    'Source: the shop,,',
    '\nPrices are in euros\n* Provisional\nNote: rounded\nAll rights reserved',
    '(3 rows)',
    'Total,,15.5',
    'All,Total,15.5',
    'Figures are from the census of 2020',
    'Total,3 cities,15.5\n\nSource: the shop',
  ])('%j', async (footer) => {
    const result = await loaded(`${clean}${footer}\n`, { pad: true });
    expect(result).toMatchObject({ ...table, told: expect.stringMatching(/below the table.*--keep-footer/) });
  });

  test('a row that says Total is one if it adds up, unless it is asked for', async () => {
    const content = 'item;n\na;1.000,5\nb;2\nTotal;1.002,5\n';
    expect((await loaded(content)).rowCount).toBe(2);
    expect((await loaded(content, { keepFooter: true })).rowCount).toBe(3);
    expect(await loaded('firm,n\nShell,1\nBP,2\nTotal,7\n')).toMatchObject({
      rowCount: 3,
      told: expect.stringMatching('--skip 4'),
    });
  });

  test('what only looks like one stays a row, or an error', async () => {
    expect((await loaded('a,b\nx,1\nSource: y,\nz,2\n')).rowCount).toBe(3);
    expect((await loaded('a,b\nSource: x,1\nSource: y,2\n')).rowCount).toBe(2);
    expect((await loaded('sex,a,b\nTotal,1,\nF,1,2\nTotal,2,\n')).rowCount).toBe(3);
    await expect(loaded('a,b\nAnn Lee,1\nBo Ray\n')).rejects.toThrow('Line 3 has 1 cell');
  });
});

describe('columns aligned with blanks', () => {
  const rows = [
    [1, 'New York', 1200.5],
    [22, null, 3],
    [3, 'Oslo', null],
  ];
  test.each([
    ['id  home town     price\n 1  New York   1,200.50\n22                 3.00\n 3  Oslo\n'],
    [
      '\nID HOME TOWN PRICE\n-- --------- -------\n 1 New York  1200.50\n22              3.00\n 3 Oslo            -\n\n  3 record(s) selected.\n',
    ],
  ])('are found in %j', async (content) => expect((await loaded(content)).rows).toEqual(rows));

  test('need not line up when they are announced', async () => {
    const content = 'id town price\n1   "New York" 1200.5\n22 "" 3\n 3\tOslo  NA\n';
    expect((await loaded(content, { delimiter: 'blanks' })).rows).toEqual(rows);
  });

  test('are not seen in one column of names', async () => {
    expect((await loaded('full name\nAnn  Lee\nBob Ray\nCy Young\n')).layout).toBe('full name VARCHAR');
  });
});

test('cells that are wrapped as formulas give the text inside', async () => {
  const content = '="zip",n\n="00123",1\n"=""12""",2\n="a,""b""",3\n="x"&CHAR(10)&" y ",4\n=A1+1,5\n';
  expect(await loaded(content)).toMatchObject({
    layout: 'zip VARCHAR, n BIGINT',
    rows: ['00123', '12', 'a,"b"', 'x\n y ', '=A1+1'].map((text, index) => [text, index + 1]),
    told: expect.stringMatching('in 4 rows'),
  });
  expect((await loaded('a\n="12"\n')).rows).toEqual([['12']]);
  expect((await loaded('a\n="12"\n', { types: { a: 'integer' } })).rows).toEqual([[12]]);
});

test('any text survives, in any cell', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'",;\n \\\'é😀a\t#'), minLength: 1, maxLength: 8 });
  const rows = fc.sample(fc.tuple(fc.constant('x'), cell, cell), { seed: 1, numRuns: 20_000 });
  const field = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const content = `a,b,c\r\n${rows.map((row) => row.map(field).join(',')).join('\r\n')}`;
  expect(content.length).toBeGreaterThan(2 ** 18);
  expect((await loaded(content, { keepSpaces: true })).rows).toEqual(rows);
});
