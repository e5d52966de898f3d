import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';

const near = (rows) =>
  rows.map((row) => row.map((cell) => (typeof cell === 'number' ? expect.closeTo(cell, 12) : cell)));

onEveryEngine('STD_NORM', (context) => {
  const scale = (incolumn, keys) =>
    context.db.stdNorm({ intable: 't', id: 'id', outtable: 'o', incolumn, replace: true, ...keys });
  const written = (columns) => select(context.db, `SELECT ${columns} FROM o ORDER BY id`);
  const fill = (rows) => createTable(context.db, 't', 'id INTEGER, g TEXT, a FLOAT8, b FLOAT8', numbered(rows));

  test('writes the id and each item under its Db2 name', async () => {
    await fill([
      ['x', 3, 4],
      ['y', -12, 5],
      [null, 0, 0],
      ['x', null, 1],
    ]);
    expect((await scale('g:L; "a":S; a:n; a:U; a/b:C; a/b:V; id:L;')).rows).toEqual([{ NUMROWS: 4 }]);
    const { columns } = await context.db.query('SELECT * FROM o');
    expect(columns.join(' ').toLowerCase()).toBe('id g std_a nrm_a nru_a nrc_1_a nrc_1_b nrm_2_a nrm_2_b');
    const [deviation, length] = [Math.sqrt((36 + 81 + 9) / 2), Math.sqrt(9 + 144)];
    expect(await written('*')).toEqual(
      near([
        [1, 'x', 6 / deviation, 0.25, 3 / length, 0.6, 0.8, 3 / 13, 4 / 13],
        [2, 'y', -9 / deviation, -1, -12 / length, -12 / 13, 5 / 13, -12 / 13, 5 / 13],
        [3, null, 3 / deviation, 0, 0, 0, 0, 0, 0],
        [4, 'x', null, null, null, null, null, null, null],
      ]),
    );
  });

  test('scales each group by itself, however far apart they lie', async () => {
    const steps = [1, 2, 3];
    await fill([
      ...steps.map((step) => ['', 1e15 + step, 0.1]),
      ...steps.map((step) => [null, step / 1000, -step]),
      ['one', 7, null],
    ]);
    await scale('a; b:S; b:N', { by: 'g' });
    expect(await written('*')).toEqual(
      near([
        ...steps.map((step) => ['', step, step - 2, 0, 1]),
        ...steps.map((step) => [null, step + 3, step - 2, 2 - step, -step / 3]),
        ['one', 7, 0, null, null],
      ]),
    );
  });

  test('takes huge, tiny and constant columns, and no rows', async () => {
    await fill([1, 2, 3].map((step) => ['0.1', step * 1e300, step * 1e-200]));
    await scale('a:S; b:S; g:S; a/b:C');
    expect(await written('*')).toEqual(near([1, 2, 3].map((step) => [step, step - 2, step - 2, 0, 1, 0])));
    await fill([]);
    expect((await scale('a:S; a/b:V')).rows).toEqual([{ NUMROWS: 0 }]);
  });

  test('names what is wrong, and writes nothing', async () => {
    await fill([['x', 1, 2]]);
    const complaints = {
      'a:Z': 'found a:Z',
      'a:C': 'found a:C',
      'a/b:S': 'found a/b:S',
      'a:S; a:S': 'two columns',
      'g:S': "'x' is not a number",
      'c:L': 'no column c',
    };
    for (const [incolumn, words] of Object.entries(complaints)) {
      expect((await failure(scale(incolumn))).message).toContain(words);
    }
    expect(await tableNames(context.db)).toEqual(['t']);
  });
});
