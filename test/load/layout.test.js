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
    ['a long row', `a,b\n${numbers}7,8,\n`, /Line 302 has 3 cells.*--skip 302/, { skip: '302-' }, [299, 1]],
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
  ['PK\x03\x04....', /save the sheet as CSV/],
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

test('a totals row is loaded, and pointed out', async () => {
  expect(await loaded('item,n\na,1\nb,2\nTotal,3\n')).toMatchObject({
    rowCount: 3,
    told: expect.stringMatching('--skip 4'),
  });
});

test('any text survives, in any cell', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'",;\n \\\'é😀a\t#'), minLength: 1, maxLength: 8 });
  const rows = fc.sample(fc.tuple(fc.constant('x'), cell, cell), { seed: 1, numRuns: 20_000 });
  const field = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const content = `a,b,c\r\n${rows.map((row) => row.map(field).join(',')).join('\r\n')}`;
  expect(content.length).toBeGreaterThan(2 ** 18);
  expect((await loaded(content, { keepSpaces: true })).rows).toEqual(rows);
});
