import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { createCustomers } from '../drift/support.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure, select, tableNames } from '../support/tables.js';

const pathTo = (file) => fileURLToPath(new URL(file, import.meta.url));

test('the compiler takes and refuses what types.mts says', async () => {
  const options = '--noEmit --ignoreConfig --strict --skipLibCheck --module nodenext --target es2022 --types node';
  const outcome = await new Promise((resolve) =>
    execFile(pathTo('../../node_modules/.bin/tsc'), [...options.split(' '), pathTo('types.mts')], (error, printed) =>
      resolve({ failed: error !== null, printed }),
    ),
  );
  expect(outcome).toEqual({ failed: false, printed: '' });
});

onEngines(['duckdb'], 'arrays and objects as keys', (context) => {
  test('mean what the list in a string does, and an object key is one name', async () => {
    const { db } = context;
    await createCustomers(db, 't', undefined, 100);
    await db.query('ALTER TABLE t RENAME amount TO "a;b:c"');
    const columnsWith = async (incolumn) => {
      await db.dectree({ model: 'm', intable: 't', incolumn, replace: true });
      return select(db, 'SELECT columnname, optype, usagetype FROM m_columns');
    };
    const expected = await columnsWith('id:id; y:target; x:nom:input; "a;b:c":ignore');
    expect(expected).toContainEqual(['a;b:c', 'continuous', 'ignored']);
    expect(await columnsWith(['id:id', 'y:target', 'x:nom:input', '"a;b:c":ignore'])).toEqual(expected);
    const byName = { id: 'id', y: 'target', x: ['nom', 'input'], 'a;b:c': 'ignore', plan: undefined };
    expect(await columnsWith(byName)).toEqual(expected);
    await db.predict({ model: 'm', intable: 't', outtable: 'o', keep: ['plan', 'a;b:c'] });
    expect((await db.columns('o')).map(({ name }) => name)).toEqual(['ID', 'plan', 'a;b:c', 'CLASS']);
    expect((await failure(columnsWith([]))).code).toBe('INVALID_PARAMETER');
    const search = { modelType: ['dectree'], maxdepth: [2, 3], folds: 2, incolumn: { 'a;b:c': 'ignore' } };
    const { rows } = await db.tune({ model: 'best', intable: 't', id: 'id', target: 'y', ...search });
    expect(rows[0].NUMTRIALS).toBe(2);
  });
});

onEveryEngine('loading objects', (context) => {
  test('keeps their values, and can append', async () => {
    const { db } = context;
    const objects = [
      { n: 1, x: 0.1 + 0.2, code: '007', big: 2n ** 60n + 1n },
      { n: 2, x: 1.234, code: 'it\'s "é"\n', tags: ['a'] },
      { n: undefined, x: 1e-300 },
    ];
    const { rowCount, columns } = await db.load(objects, { table: 't', id: 'id' });
    const types = columns.map(({ type }) => type.name).join(' ');
    expect([rowCount, types]).toEqual([3, 'BIGINT BIGINT DOUBLE VARCHAR BIGINT VARCHAR']);
    expect(await select(db, 'SELECT * FROM t ORDER BY id')).toEqual([
      [1, 1, 0.1 + 0.2, '007', '1152921504606846977', null],
      [2, 2, 1.234, 'it\'s "é"\n', null, '["a"]'],
      [3, null, 1e-300, null, null, null],
    ]);
    await db.load([{ n: 1, x: 0.5 }], { table: 'u' });
    await db.load([{ x: Number.NaN, n: 2 }], { table: 'u', append: true });
    expect((await select(db, 'SELECT n, x FROM u ORDER BY n')).flat()).toEqual([1, 0.5, 2, null]);
  });
});

onEngines(['duckdb'], 'objects that cannot be loaded', (context) => {
  test.each([
    [[], { table: 't' }, /array is empty/],
    [[{ a: 1 }], {}, /give table/],
    [[{ a: 1 }, null], { table: 't' }, /Element 1 cannot be a row/],
    [[[1, 2]], { table: 't' }, /Element 0 cannot be a row/],
  ])('%j with %j is refused', async (objects, options, message) => {
    expect((await failure(context.db.load(objects, options))).message).toMatch(message);
    expect(await tableNames(context.db)).toEqual([]);
  });
});
