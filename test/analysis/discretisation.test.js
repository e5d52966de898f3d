import { expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select } from '../support/tables.js';

const column = (db, values, name = 't') =>
  createTable(db, name, 'id INTEGER, x FLOAT8', numbered(values.map((value) => [value])));

async function limits(db, routine, keys) {
  await db.query(`CALL IDAX.${routine}('outtable=b, replace=true, ${keys}')`);
  return (await select(db, 'SELECT break FROM b ORDER BY colname, break')).flat();
}

onEveryEngine('discretisation', (context) => {
  test('EWDISC cuts the range evenly, with a count for each column', async () => {
    const { db } = context;
    const rows = [
      [0.1, 0, 7, -1e308],
      [0.5, 90, 7, 1e308],
      [null, 10, 7, 0],
    ];
    await createTable(db, 't', 'a FLOAT8, b INTEGER, c INTEGER, d FLOAT8', rows);
    const keys = 'intable=t, incolumn=a:4; b; c; d:2;, bins=3, outtabletype=table';
    expect(await limits(db, 'EWDISC', keys)).toEqual([0.2, 0.3, 0.4, 30, 60, 0]);
  });

  test('EWDISC_NICE takes a round width around the mean', async () => {
    // The mean is 31 and the deviation 20, so five bins want the width 24 and get 25. Of 0 to 75, two lie in the range.
    await column(context.db, [11, 31, 51]);
    expect(await limits(context.db, 'EWDISC_NICE', 'intable=t, incolumn=x:5')).toEqual([25, 50]);
  });

  test('EFDISC fills bins evenly, prefers a wide gap, and never parts a tie', async () => {
    const { db } = context;
    await column(
      db,
      Array.from({ length: 100 }, (_, at) => (at * 37) % 100).map((x) => (x > 50 ? x + 10 : x)),
    );
    expect(await limits(db, 'EFDISC', 'intable=t, incolumn=x:4, binprec=0')).toEqual([24.5, 49.5, 84.5]);
    expect(await limits(db, 'EFDISC', 'intable=t, incolumn=x:4')).toEqual([24.5, 55.5, 84.5]);
    await column(db, [5, 5, 9, 5, 5, 1, 5, 5, 5, 5, null], 'ties');
    expect(await limits(db, 'EFDISC', 'intable=ties, incolumn=x:5')).toEqual([3, 7]);
  });

  test('EFDISC keeps its place across batches', async () => {
    await column(
      context.db,
      Array.from({ length: 6000 }, (_, at) => (at * 7) % 6000),
    );
    expect(await limits(context.db, 'EFDISC', 'intable=t, incolumn=x:3')).toEqual([1999.5, 3999.5]);
  });

  test('EMDISC finds the well-known cuts of iris', async () => {
    const { db } = context;
    await loadDataset(db, 'iris');
    const incolumn = 'petal_length; petal_width; sepal_length; sepal_width';
    const found = await limits(db, 'EMDISC', `intable=iris, target=species, incolumn=${incolumn}`);
    expect(found).toEqual([2.45, 4.75, 0.8, 1.75, 5.55, 6.15, 2.95, 3.35]);
  });

  test('APPLY_DISC puts a value on a limit in the lower bin, and its replace does not overwrite', async () => {
    const { db } = context;
    await column(db, [-5, 1, 1.5, 2, 9, null]);
    await createTable(db, 'b', 'colname TEXT, break FLOAT8', [
      ['X', 2],
      ['x', 1],
      ['x', 1],
    ]);
    const keys = { intable: 't', btable: 'b', outtable: 'o' };
    const bins = ['1', '1', '2', '2', '3', null];
    expect((await db.applyDisc(keys)).rows).toEqual([{ NUMCOLS: 1 }]);
    expect((await select(db, 'SELECT x FROM o ORDER BY id')).flat()).toEqual(bins);
    expect((await failure(db.applyDisc({ ...keys, replace: true }))).message).toContain('outclear=true');
    await db.applyDisc({ ...keys, replace: false, outclear: true, view: true });
    expect(await select(db, 'SELECT x, disc_x FROM o ORDER BY id')).toEqual(
      [-5, 1, 1.5, 2, 9, null].map((x, at) => [x, bins[at]]),
    );
  });

  test('APPLY_DISC takes many bins', async () => {
    const { db } = context;
    await column(db, [0, 37, 37.5, 200, null]);
    await db.ewdisc({ intable: 't', incolumn: 'x:200', outtable: 'b' });
    await db.applyDisc({ intable: 't', btable: 'b', outtable: 'o' });
    expect((await select(db, 'SELECT x FROM o ORDER BY id')).flat()).toEqual(['1', '37', '38', '200', null]);
  });

  test('bad input is refused with its cause', async () => {
    const { db } = context;
    await createTable(db, 't', 'x FLOAT8, word TEXT', [[1, 'one']]);
    await createTable(db, 'nothing', 'x FLOAT8', []);
    await createTable(db, 'gap', 'colname TEXT, break FLOAT8', [['x', null]]);
    await createTable(db, 'other', 'colname TEXT, break FLOAT8', [['z', 1]]);
    for (const [routine, keys, cause] of [
      ['EWDISC', 'intable=nothing, incolumn=x', 'is empty'],
      ['EWDISC', 'intable=t, incolumn=word', "'one' is not a number"],
      ['EFDISC', 'intable=t, incolumn=x:0', 'an integer from 1'],
      ['EFDISC', 'intable=t, incolumn=x; x', 'listed twice'],
      ['EMDISC', 'intable=t, incolumn=x, target=x', 'is the target'],
      ['APPLY_DISC', 'intable=t, btable=gap', 'a finite number'],
      ['APPLY_DISC', 'intable=t, btable=other', 'no column z'],
    ]) {
      expect((await failure(db.query(`CALL IDAX.${routine}('outtable=o, ${keys}')`))).message).toContain(cause);
    }
  });
});
