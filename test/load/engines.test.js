import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFile } from '../support/cli.js';
import { readDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { openDuckDb, rowsOf } from '../support/load.js';

onEveryEngine('load', (context) => {
  const load = (content, options, name = 't.csv') => context.db.load(scratchFile(name, content), options);
  const select = (sql) => rowsOf(context.db, sql);

  test('gives a dataset value for value', async () => {
    await context.db.load(fileURLToPath(new URL('../../datasets/penguins.csv', import.meta.url)));
    expect(await select('SELECT * FROM penguins ORDER BY id')).toEqual(readDataset('penguins').rows.map(Object.values));
  });

  test('writes each type, under names that need no quotes', async () => {
    const content = `Big,Day,Seen,Paid,Note\n9007199254740993,2024-02-29,2024-01-05T10:00:00+01:00,true,"a\\\t'b\n"""\n,,,,x\n`;
    expect(await load(content, { id: 'Id' }, '2024 sales.csv')).toMatchObject({ table: 't_2024_sales', rowCount: 2 });
    const [first, second] = await select('SELECT id, big, day, note, seen, paid FROM t_2024_sales ORDER BY id');
    expect(first.slice(0, 4)).toEqual([1, '9007199254740993', '2024-02-29', 'a\\\t\'b\n"']);
    expect([Date.parse(first[4].replace(/(\+00)?$/, 'Z')), Boolean(first[5])]).toEqual([Date.UTC(2024, 0, 5, 9), true]);
    expect(second).toEqual([2, null, null, 'x', null, null]);
  });

  test('keeps nested values', async () => {
    const { notices } = await load('{"tags":["a","b"]}', {}, 't.json');
    const [[tags]] = await select('SELECT tags FROM t');
    expect(notices.length > 0 ? JSON.parse(tags) : tags).toEqual(['a', 'b']);
  });

  test('takes the rarer types of Parquet', async () => {
    const path = scratchFile('t.parquet');
    const uuid = '123e4567-e89b-12d3-a456-426614174000';
    const values = `'${uuid}'::UUID u, 18446744073709551615::UBIGINT n, TIME '10:30' c, 'ab'::BLOB b, -0.25::DECIMAL(9,2) d`;
    await (await openDuckDb()).query(`COPY (SELECT ${values}) TO '${path}'`);
    await context.db.load(path);
    expect(await select('SELECT * FROM t')).toEqual([[uuid, '18446744073709551615', '10:30:00', 'ab', -0.25]]);
  });

  test('numbers rows in the order of the file, across batches', async () => {
    const path = scratchFile('t.parquet');
    await (await openDuckDb()).query(
      `COPY (SELECT range + 1 AS n FROM range(60000)) TO '${path}' (ROW_GROUP_SIZE 4096)`,
    );
    await context.db.load(path, { id: 'id' });
    expect(await select('SELECT count(*), max(abs(id - n)) FROM t')).toEqual([[60_000, 0]]);
  });

  test('keeps the digits of long decimals', async () => {
    await load('a\n12345678901234567.89\n');
    expect(await select('SELECT a FROM t')).toEqual([['12345678901234567.89']]);
  });

  test('appends by name, in the types of the table, and numbers on', async () => {
    const options = { append: true, id: 'id' };
    await load('zip,price,day\n01234,1.5,2024-01-31\n', options);
    const { rowCount, notices } = await load('Price,zip\n2,90210\n', options);
    expect([rowCount, notices]).toEqual([1, [expect.stringMatching('lacks day')]]);
    await load('7,3,2024-02-01\n', { ...options, header: 'none' });
    expect(await select('SELECT id, zip, price, day FROM t ORDER BY id')).toEqual([
      [1, '01234', 1.5, '2024-01-31'],
      [2, '90210', 2, null],
      [3, '7', 3, '2024-02-01'],
    ]);
  });

  test('appends all of a file or nothing', async () => {
    await load('a,b\n1,2\n');
    const append = (content, options) => load(content, { append: true, ...options });
    await expect(append('a,b\n3,4\n5,6.5\n')).rejects.toThrow('"6.5" (line 3, column b) cannot be read as BIGINT');
    await expect(append('a,c\n3,4\n')).rejects.toThrow('has no column c');
    await expect(append('a,b\n3,4\n', { types: { b: 'double' } })).rejects.toThrow('cannot change that');
    await expect(append('a,b\n3,4\n', { replace: true })).rejects.toThrow('cannot be combined');

    // Stops once some of the batches have been sent.
    const stop = new AbortController();
    const onProgress = ({ phase, fraction }) => phase === 'writing' && fraction !== undefined && stop.abort();
    const outcome = await append(`a,b\n${'3,4\n'.repeat(60_000)}`, { signal: stop.signal, onProgress }).catch(
      (error) => error,
    );
    expect(outcome.code).toBe('CANCELLED');
    expect(await select('SELECT a, b FROM t')).toEqual([[1, 2]]);
  });

  test('replaces a table only when asked, and only if the whole file loads', async () => {
    await load('a\n1\n');
    await expect(load('a\n2\n')).rejects.toThrow('t already exists. Give another --table, or --replace.');
    await expect(load('a,b\n1,2\n1,2\n3\n', { replace: true })).rejects.toMatchObject({ code: 'INVALID_FILE' });
    const stop = new AbortController();
    const onProgress = ({ phase }) => phase === 'writing' && stop.abort();
    await expect(load('a\n3\n', { replace: true, signal: stop.signal, onProgress })).rejects.toMatchObject({
      code: 'CANCELLED',
    });
    expect(await select('SELECT a FROM t')).toEqual([[1]]);
    await load('b\nx\n', { replace: true });
    expect(await select('SELECT b FROM t')).toEqual([['x']]);
  });
});
