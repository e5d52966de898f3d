import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { loadDataset, readDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';

const ascending = (a, b) => a - b;

/** The rule as the manual states it. Every engine must agree with it, and so with the others. */
function inDrawOrder(ids, seed, labelOf = String) {
  const draw = (id) =>
    createHash('md5')
      .update(`split:${seed}:${labelOf(id)}`)
      .digest('hex');
  return ids.toSorted((a, b) => (draw(a) < draw(b) ? -1 : 1));
}

onEveryEngine('SPLIT_DATA', (context) => {
  const split = (keys) =>
    context.db.splitData({
      intable: 't',
      traintable: 'train',
      testtable: 'test',
      id: 'id',
      seed: 1,
      replace: true,
      ...keys,
    });
  const column = async (name, table = 'train') => (await select(context.db, `SELECT ${name} FROM ${table}`)).flat();
  const ids = async (table) => (await column('id', table)).sort(ascending);
  const countTo = (count) => createTable(context.db, 't', 'id INTEGER', numbered(Array(count).fill([])));

  test('takes the outtabletype that clients send', async () => {
    await createTable(context.db, 't', 'id INTEGER', [[1], [2]]);
    expect((await split({ outtabletype: 'TABLE' })).rows).toEqual([{ NUMROWS: 1 }]);
    expect((await failure(split({ outtabletype: 'view' }))).message).toContain('Expected table');
  });

  test('gives 143 of the 150 irises at 0.95, and loses or changes no row', async () => {
    const { db } = context;
    await loadDataset(db, 'iris', 't');
    expect((await split({ fraction: 0.95 })).rows).toEqual([{ NUMROWS: 143 }]);
    const [train, rest] = [await db.query('SELECT * FROM train'), await db.query('SELECT * FROM test')];
    expect(rest.rows).toHaveLength(7);
    expect([...train.rows, ...rest.rows].sort((a, b) => a.id - b.id)).toEqual(readDataset('iris').rows);
  });

  test.each([
    [50, 0.29, 15],
    [5, 0.5, 3],
    [5, 0, 0],
    [5, 1, 5],
    [5, 1e-7, 0],
    [0, 0.5, 0],
  ])('%i rows at %s give %i', async (rows, fraction, trained) => {
    await countTo(rows);
    for (const stratify of [undefined, 'id']) {
      await split({ fraction, stratify });
      expect([(await ids()).length, (await ids('test')).length]).toEqual([trained, rows - trained]);
    }
  });

  test('a seed picks the same rows in any row order, and for any type of id', async () => {
    const all = Array.from({ length: 40 }, (_, index) => index + 1);
    for (const [type, order, idOf, labelOf] of [
      ['INTEGER', all, String, String],
      ['BIGINT', all.toReversed(), (n) => 9007199254740990n + BigInt(n)],
      ['TEXT', inDrawOrder(all, 0), (n) => `${n % 2 ? 'é' : 'Z'} ${n}`],
      ['FLOAT8', all.toReversed(), (n) => n * 1e20, String],
    ]) {
      await createTable(
        context.db,
        't',
        `id ${type}, n INTEGER`,
        order.map((n) => [idOf(n), n]),
      );
      await split({ fraction: 0.3, seed: -7 });
      expect((await column('n')).sort(ascending)).toEqual(
        inDrawOrder(all, -7, labelOf ?? idOf)
          .slice(0, 12)
          .sort(ascending),
      );
    }
  });

  test('without a seed, the notice tells how to get the split again', async () => {
    await countTo(100);
    const { notices } = await split({ seed: undefined });
    const first = await ids();
    await split({ seed: undefined });
    expect(await ids()).not.toEqual(first);
    await split({ seed: /seed=(\d+)/.exec(notices[0])[1] });
    expect(await ids()).toEqual(first);
  });

  test('stratify gives every value its share, missing ones too, and the same rows everywhere', async () => {
    const sizes = [
      ['B', 31],
      ['a', 9],
      ['b', 3],
      ['c', 1],
      [null, 6],
    ];
    const rows = numbered(sizes.flatMap(([value, size]) => Array(size).fill([value])));
    await createTable(context.db, 't', 'id INTEGER, y TEXT', rows.toReversed());
    const lined = sizes.flatMap(([value]) =>
      inDrawOrder(
        rows.filter(([, y]) => y === value).map(([id]) => id),
        5,
      ),
    );
    const start = Number.parseInt(createHash('md5').update('5').digest('hex').slice(0, 12), 16) % 50;

    expect((await split({ fraction: 0.7, seed: 5, stratify: 'y' })).rows).toEqual([{ NUMROWS: 35 }]);
    const trained = await column('y');
    for (const [value, size] of sizes) {
      expect(Math.abs(trained.filter((y) => y === value).length - 0.7 * size)).toBeLessThan(1);
    }
    expect(await ids()).toEqual(lined.filter((_, index) => ((index + 1) * 35 + start) % 50 < 35).sort(ascending));
  });

  test("names and types are kept, even names that the split's own SQL uses", async () => {
    const { db } = context;
    const columns = '"Id" INTEGER, "position" DATE, "a,b" DECIMAL(9,2), espalier_draw TEXT, carried_0 FLOAT8';
    await createTable(
      db,
      '"08-Sales.v2"',
      columns,
      numbered([
        ['2024-01-31', 1.25, 'a', 0.5],
        [null, null, null, null],
      ]),
    );
    const original = await db.query('SELECT * FROM "08-Sales.v2" ORDER BY "Id"');
    for (const stratify of [undefined, 'position']) {
      await split({ intable: '"08-Sales.v2"', fraction: 1, stratify });
      expect(await db.query('SELECT * FROM train ORDER BY "Id"')).toEqual(original);
    }
  });

  test('each refusal leaves the database as it was', async () => {
    const { db } = context;
    await createTable(db, 't', 'id INTEGER, twice INTEGER, gap INTEGER', [
      [1, 1, 1],
      [2, 1, null],
    ]);
    await createTable(db, 'taken', 'a INTEGER', []);
    for (const [keys, code] of [
      [{ fraction: 1.5 }, 'INVALID_PARAMETER'],
      [{ testtable: 'TRAIN' }, 'INVALID_PARAMETER'],
      [{ testtable: 't' }, 'INVALID_PARAMETER'],
      [{ testtable: 'taken', replace: false }, 'TABLE_EXISTS'],
      [{ id: 'twice' }, 'INVALID_ID'],
      [{ id: 'gap' }, 'INVALID_ID'],
      [{ stratify: 'nothing' }, 'COLUMN_NOT_FOUND'],
    ]) {
      expect((await failure(split(keys))).code).toBe(code);
    }
    expect(await tableNames(db)).toEqual(['t', 'taken']);
  });
});
