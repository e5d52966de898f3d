import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, select } from '../support/tables.js';
import { createFittedTable, expectWithin, glmFigures, regressionFigures, train } from './fitted-table.js';

const NUMBERS = 'id INTEGER, a FLOAT8, b FLOAT8, g TEXT, y FLOAT8';
const tableOf = (db, count, rowOf, columns = NUMBERS) =>
  createTable(
    db,
    't',
    columns,
    Array.from({ length: count }, (_, n) => [n, ...rowOf(n)]),
  );
const valuesOf = async (db) => (await regressionFigures(db)).map(([value]) => value);

onEveryEngine('hard linear fits', (context) => {
  test.each(['memory', 'pushdown'])(
    'singular, badly scaled and separated tables get sound answers in %s',
    async (mode) => {
      const { db } = context;
      const keys = `target=y, execution=${mode}, incolumn=a; b`;
      await tableOf(db, 40, (n) => [n, 2 * n, 'p', 5 * n + 3]);
      expect(await train(db, 'LINEAR_REGRESSION', keys)).toMatch(/singular: 1 term/);
      expectWithin(await valuesOf(db), [1, 2, 3], 1e-12);

      await tableOf(db, 40, (n) => [n * 2 ** -100, 2, 'p', n + 5]);
      await train(db, 'LINEAR_REGRESSION', keys);
      expectWithin(await valuesOf(db), [2 ** 100, 2, 1], 1e-12);

      const start = Date.UTC(2024, 0, 1) / 1000;
      const time = (n) => new Date(1000 * (start + n)).toISOString().slice(0, 19).replace('T', ' ');
      await tableOf(db, 40, (n) => [time(n), n % 7, 2 * n + (n % 7)], 'id INTEGER, a TIMESTAMP, b FLOAT8, y FLOAT8');
      await train(db, 'LINEAR_REGRESSION', keys);
      expectWithin(await valuesOf(db), [2, 1, -2 * start], 1e-12);

      await tableOf(db, 40, (n) => [n, n % 7, n < 5 ? 'p' : 'q', Number(n > 19)]);
      expect(await train(db, 'GLM', keys)).toMatch(/separate some rows perfectly/);
      expect((await glmFigures(db))[0].a).toEqual([expect.any(Number), null, null]);
      expect(await train(db, 'GLM', `target=y, execution=${mode}, incolumn=b; g`)).toMatch(/separate some rows/);
      expect(await train(db, 'GLM', `${keys}, l2=1`)).toBe('');
    },
  );

  test('notices tell of skipped rows and of an unfinished fit', async () => {
    const { db } = context;
    await tableOf(db, 40, (n) => [n < 3 ? null : n, n % 7, n === 9 ? null : 'pq'[n % 2], n % 3 ? 1 : 0]);
    expect(await train(db, 'GLM', 'target=y, maxit=1')).toMatch(
      /Skipped 4 rows of t with a missing a or g.*did not converge in 1 iteration/is,
    );
    expect(await select(db, 'SELECT numrows FROM m_fit')).toEqual([[36]]);
  });

  test('what cannot be fitted is refused, with its cause', async () => {
    const { db } = context;
    const refusal = async (routine, keys) => (await failure(train(db, routine, keys))).message;
    await tableOf(db, 0, () => []);
    expect(await refusal('LINEAR_REGRESSION', 'target=y')).toMatch(/is empty/);
    await tableOf(db, 10_000, (n) => [n, null, `v${n}`, 0]);
    expect(await refusal('LINEAR_REGRESSION', 'target=y, incolumn=a; g')).toMatch(/g has 10,000 levels/i);
    expect(await refusal('LINEAR_REGRESSION', 'target=y, incolumn=a; b')).toMatch(/lacks a value in b/i);
    expect(await refusal('GLM', 'target=y, incolumn=a')).toMatch(/at least two classes/);
    expect(await refusal('GLM', 'target=y, family=poisson, incolumn=a')).toMatch(/needs a mean above 0/);
    await createFittedTable(db);
    for (const [keys, message] of [
      ['target=kind', /family=multinomial/],
      ['target=visits, family=gamma', /target above 0/],
      ['target=wins, family=binomial', /needs trials/],
      ['target=tries, family=binomial, trials=wins', /from 0 to wins/i],
      ['target=flag, effect=g^2', /has no powers/],
      ['target=flag, effect=g=z', /No training row has 'z'/],
    ]) {
      expect(await refusal('GLM', keys)).toMatch(message);
    }
  });
});
