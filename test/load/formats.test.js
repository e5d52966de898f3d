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
    await expect(db.load(link)).rejects.toThrow(/may not read.*allowFiles/);
  });
});

test('a file that several threads read keeps its order', async () => {
  const db = await openDuckDb({ threads: 4 });
  const lines = Array.from({ length: 150_000 }, (_, i) => `${i},${i % 9 ? i / 4 : 'NA'},${'x'.repeat(100)}`);
  await db.load(scratchFile('t.csv', `i,n,padding\n${lines.join('\n')}`));
  expect(await rowsOf(db, 'SELECT count(*) FROM t WHERE i <> rowid')).toEqual([[0]]);
});
