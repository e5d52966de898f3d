import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scratchFile } from '../support/cli.js';
import { loaded, openDuckDb, rowsOf } from '../support/load.js';

describe('JSON', () => {
  const records = [
    { n: 1.5, code: '12', day: '31/01/2024', tags: ['a'], note: '' },
    { n: 'NA', code: '13', day: '01/02/2024', tags: [], late: true },
  ];
  const lines = records.map((record) => JSON.stringify(record)).join('\r\n');

  test.each([
    ['an array', JSON.stringify(records, null, 2), 't.json'],
    ['gzipped lines', gzipSync(lines), 't.jsonl.gz'],
    ['UTF-16 under another name', Buffer.from(`\ufeff${lines}`, 'utf16le'), 't.txt'],
  ])('as %s keeps strings as text, and reads dates as CSV does', async (_, content, name) => {
    expect(await loaded(content, {}, name)).toMatchObject({
      layout: 'n DOUBLE, code VARCHAR, day DATE, tags VARCHAR[], note VARCHAR, late BOOLEAN',
      rows: [
        [1.5, '12', '2024-01-31', ['a'], '', null],
        [null, '13', '2024-02-01', [], null, true],
      ],
    });
  });

  test('numbers in strings are pointed out, and read on request', async () => {
    expect((await loaded('{"n":"12"}')).told).toMatch(/"12" \(record 1, column n\) is a string.*--type n=double/);
    expect((await loaded('{"n":"12"}', { types: { n: 'double' } })).rows).toEqual([[12]]);
  });

  test('a key in the last of many records is found', async () => {
    const { rows } = await loaded(`${'{"a":1}\n'.repeat(25_000)}{"a":2,"b":"x"}`, { id: 'id' });
    expect(rows.at(-1)).toEqual([25_001, 2, 'x']);
  });

  test('long numbers keep their digits, wherever the text is cut into pieces', async () => {
    const record = String.raw`{"n":12345678901234567.89,"s":"\\\"[12345678901234567.89"}`;
    const { layout, rows } = await loaded(`[${Array(10_000).fill(record).join(',')}]`);
    expect(layout).toBe('n DECIMAL(38,2), s VARCHAR');
    expect([...new Set(rows.map(String))]).toEqual([String.raw`12345678901234567.89,\"[12345678901234567.89`]);
  });

  test('nesting has a limit', async () => {
    const nested = (levels) => `{"a":${'['.repeat(levels - 1)}1${']'.repeat(levels - 1)}}`;
    expect((await loaded(nested(64))).rowCount).toBe(1);
    for (const levels of [65, 50_000]) await expect(loaded(nested(levels))).rejects.toThrow('more than 64 levels');
  });

  test('a key may hold quotes', async () => {
    expect((await loaded(JSON.stringify({ 'x\'"y': 4 }))).rows).toEqual([[4]]);
  });

  test.each([
    ['{"a":1}\n{"a":}\n', /t\.json: Malformed JSON near line [23]/],
    ['{"a":1,"A":2}', /"A" is empty or differs from another in case alone/],
    ['[1, 2]', /array of JSON objects/],
    ['// export\n{"a":1}', /not with "\/\/ export"/],
    ['[]', /array of JSON objects/],
    ['{"d":"01-02-2024"}', /record 1.*--date-order/],
  ])('%j is refused', (content, message) => expect(loaded(content, {}, 't.json')).rejects.toThrow(message));
});

describe('Parquet', () => {
  async function parquet() {
    const path = scratchFile('t.parquet');
    await (await openDuckDb()).query(`COPY (SELECT 1.5::DECIMAL(4,2) AS d, '007' AS s, [1] AS l) TO '${path}'`);
    return readFileSync(path);
  }

  test('keeps its types, gzipped or not, whatever its name', async () => {
    const bytes = await parquet();
    const table = { layout: 'd DECIMAL(4,2), s VARCHAR, l INTEGER[]', rows: [[1.5, '007', [1]]] };
    expect(await loaded(bytes, {}, 'a[1]*.bin')).toMatchObject(table);
    expect(await loaded(gzipSync(bytes), {}, 't.parquet.gz')).toMatchObject(table);
  });

  test('takes --type and --null, but no option of CSV', async () => {
    const bytes = await parquet();
    expect((await loaded(bytes, { types: { s: 'int', d: 'text' } })).rows).toEqual([['1.50', 7, [1]]]);
    expect((await loaded(bytes, { nulls: ['007'] })).rows).toEqual([[1.5, null, [1]]]);
    await expect(loaded(bytes, { delimiter: ';' })).rejects.toThrow('--delimiter: It does not apply');
  });

  test('cut short is refused', async () => {
    await expect(loaded((await parquet()).subarray(0, 100))).rejects.toMatchObject({ code: 'INVALID_FILE' });
  });
});

// XlsxWriter wrote the orders, and openpyxl the formula with no result.
describe('a workbook', () => {
  const workbook = (name, options) =>
    loaded(readFileSync(new URL(`workbooks/${name}.xlsx`, import.meta.url)), options, 't.xlsx');

  test.each(['orders', 'orders-1904'])('%s gives its first table, with dates as dates', async (name) => {
    expect(await workbook(name, { nulls: ['#DIV/0!'] })).toMatchObject({
      layout:
        'zip VARCHAR, day DATE, seen TIMESTAMP, opens TIME, price DOUBLE, share DOUBLE, paid BOOLEAN, note VARCHAR, ratio DOUBLE',
      rows: [
        ['01234', '2024-02-29', '2024-01-31 13:05:07', '09:30:00', 1.234, 0.125, true, 'two\nlines', 0.5],
        ['90210', '1999-12-31', '2024-03-01 00:00:00', '23:59:59', 1200, 1, false, 'Zoë & <Bo>', null],
      ],
      told: expect.stringMatching(/sheet "Orders" and not "Staff".*2 lines above.*2 lines below/s),
    });
  });

  test('keeps its numbers under either decimal mark', async () => {
    expect((await workbook('orders', { decimal: 'comma' })).rows[0][4]).toBe(1.234);
  });

  test('has its errors and uncomputed formulas pointed out', async () => {
    expect((await workbook('orders')).told).toMatch('"#DIV/0!" (line 5, column ratio)');
    expect((await workbook('uncomputed')).told).toMatch('1 formula with no saved result');
  });

  test('gives the sheet that is asked for', async () => {
    for (const sheet of ['staff', '3', 3]) expect((await workbook('orders', { sheet })).rows).toEqual([['Ann']]);
    await expect(workbook('orders', { sheet: 'Sales' })).rejects.toThrow('has "Blank", "Orders" and "Staff"');
    await expect(loaded('a\n1\n', { sheet: 'Sales' })).rejects.toThrow('--sheet: It does not apply');
  });
});

describe('allowFiles', () => {
  test('false refuses every file', async () => {
    const db = await openDuckDb({ allowFiles: false });
    await expect(db.load(scratchFile('t.csv', 'a\n1\n'))).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
  });

  test('a folder admits its own files, and no link out of it', async () => {
    const inside = scratchFile('t.csv');
    const link = join(dirname(inside), 'link.csv');
    writeFileSync(inside, 'a\n1\n');
    symlinkSync(scratchFile('other.csv', 'a\n2\n'), link);
    const db = await openDuckDb({ allowFiles: dirname(inside) });
    await db.load(inside);
    expect(await rowsOf(db, 'SELECT a FROM t')).toEqual([[1]]);
    await db.load(inside, { append: true });
    expect(await rowsOf(db, 'SELECT a FROM t')).toEqual([[1], [1]]);
    await expect(db.load(link)).rejects.toThrow(/may not read.*allowFiles/);
  });
});

test('a file that several threads read keeps its order', async () => {
  const db = await openDuckDb({ threads: 4 });
  const lines = Array.from({ length: 150_000 }, (_, i) => `${i},${i % 9 ? i / 4 : 'NA'},${'x'.repeat(100)}`);
  await db.load(scratchFile('t.csv', `i,n,padding\n${lines.join('\n')}`));
  expect(await rowsOf(db, 'SELECT count(*) FROM t WHERE i <> rowid')).toEqual([[0]]);
});
