import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select } from '../support/tables.js';

const COLUMNS = 'g TEXT, x FLOAT8, n INTEGER';
const ROWS = Array.from({ length: 1000 }, (_, n) => [
  ['a', 'B', 'B', 'é', null][n % 5],
  n % 7 ? (n % 11) * 1e-7 : null,
  n,
]);

/** What the first engine drew, which the others must draw too. */
let firstSample;

onEveryEngine('RANDOM_SAMPLE', (context) => {
  const sample = (keys) =>
    context.db.randomSample({ intable: 't', outtable: 'o', outclear: true, randseed: 1, ...keys });
  const drawn = async (keys) => {
    const { rows } = await sample(keys);
    const numbers = (await select(context.db, 'SELECT n FROM o ORDER BY n')).flat();
    expect(rows).toEqual([{ NUMROWS: numbers.length }]);
    return numbers;
  };

  test('draws the same rows for a seed, in any row order and on any engine', async () => {
    await createTable(context.db, 't', COLUMNS, ROWS);
    const numbers = await drawn({ num: 100 });
    expect(await select(context.db, 'SELECT * FROM o ORDER BY n')).toEqual(
      ROWS.filter(([, , n]) => numbers.includes(n)),
    );
    expect(numbers).toHaveLength(100);
    firstSample ??= numbers;
    expect(numbers).toEqual(firstSample);
    await createTable(context.db, 't', COLUMNS, ROWS.toReversed());
    expect(await drawn({ size: 100, outsignature: 'n;' })).toEqual(numbers);
    expect((await context.db.query('SELECT * FROM o')).columns).toEqual(['n']);
    expect(await drawn({ num: 100, randseed: 2 })).not.toEqual(numbers);
    expect(await drawn({ num: 0 })).toEqual([]);
    expect(await drawn({ fraction: 1 })).toHaveLength(1000);
  });

  // Each bound is four standard deviations from what theory expects.
  test('gives each copy of a repeated row its own chance', async () => {
    await createTable(
      context.db,
      't',
      'n INTEGER',
      ROWS.map(([, , n]) => [n % 2]),
    );
    const ones = async (keys) => (await drawn(keys)).filter(Boolean).length;
    expect(Math.abs((await ones({ fraction: 0.3 })) - 150)).toBeLessThan(41);
    expect(Math.abs((await ones({ num: 300 })) - 150)).toBeLessThan(29);
  });

  test('takes replace to mean with replacement', async () => {
    await createTable(context.db, 't', COLUMNS, ROWS);
    const bootstrap = await drawn({ num: 1000, replace: true });
    expect(bootstrap).toHaveLength(1000);
    expect(Math.abs(new Set(bootstrap).size - 632)).toBeLessThan(40);
    expect(Math.abs((await drawn({ fraction: 2.5, replace: true })).length - 2500)).toBeLessThan(200);
    const { code, message } = await failure(sample({ num: 1, replace: true, outclear: false }));
    expect([code, message]).toEqual(['TABLE_EXISTS', expect.stringContaining('outclear=true')]);
  });

  test('keeps the shares of by', async () => {
    await createTable(context.db, 't', COLUMNS, ROWS);
    for (const keys of [{ num: 50 }, { fraction: 0.05 }, { num: 50, replace: true }]) {
      const groups = (await drawn({ ...keys, by: 'g' })).map((n) => ROWS[n][0]);
      expect(['a', 'B', 'é', null].map((g) => groups.filter((other) => other === g).length)).toEqual([10, 20, 10, 10]);
    }
  });

  test('refuses sizes that cannot be drawn', async () => {
    await createTable(context.db, 't', COLUMNS, ROWS.slice(0, 3));
    const complaint = async (keys) => (await failure(sample(keys))).message;
    for (const keys of [{}, { num: 1, size: 1 }, { num: 1, fraction: 1 }])
      expect(await complaint(keys)).toContain('exactly one');
    for (const keys of [{ num: 4 }, { fraction: 1.1 }]) expect(await complaint(keys)).toContain('only 3 rows');
    expect(await complaint({ num: 1e12, replace: true })).toContain('smaller sample');
    await createTable(context.db, 't', COLUMNS, []);
    expect(await complaint({ num: 1, replace: true })).toContain('empty');
    expect(await drawn({ fraction: 0.5, by: 'g' })).toEqual([]);
  });
});

onEngines(['duckdb', 'postgres'], 'RANDOM_SAMPLE of rows that are nearly alike', (context) => {
  test('tells lists apart, and the kinds of missing number', async () => {
    const { db } = context;
    const rows = ['NULL', "'NaN'", "'Infinity'", "'-Infinity'"].flatMap((x) =>
      [1, 2, 3].map((n) => `(${x}, ARRAY[${n}], true, '2024-01-31')`),
    );
    const samples = [];
    for (const order of [rows, rows.toReversed()]) {
      await createTable(db, 't', 'x FLOAT8, l INTEGER[], b BOOLEAN, d DATE', []);
      await db.query(`INSERT INTO t VALUES ${order.join()}`);
      await db.randomSample({ intable: 't', outtable: 'o', outclear: true, num: 5, randseed: 3 });
      samples.push(await select(db, 'SELECT CAST(x AS TEXT) AS x, l[1] AS n FROM o ORDER BY 1, 2'));
    }
    expect(samples[0]).toHaveLength(5);
    expect(samples[1]).toEqual(samples[0]);
  });
});
