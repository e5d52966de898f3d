import { sampleCorrelation, sampleCovariance } from 'simple-statistics';
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, select } from '../support/tables.js';

const NAMES = ['a', 'b', 'c'];
const ROWS = Array.from({ length: 60 }, (_, n) => [
  [1, 2, null][n % 3],
  (n * 7) % 13,
  n % 8 ? n + ((n * n) % 17) : null,
  n % 11 ? -n / 4 : null,
  n % 4,
]);

/** What simple-statistics makes of the rows that have both columns. */
function expected(measure, rows, x, y) {
  const places = [x, y].map((name) => NAMES.indexOf(name) + 1);
  const whole = rows.filter((row) => places.every((at) => row[at] !== null));
  return [expect.closeTo(measure(...places.map((at) => whole.map((row) => row[at]))), 10), whole.length];
}

onEveryEngine('correlation and covariance', (context) => {
  const fill = (rows) => createTable(context.db, 't', 'g INTEGER, a FLOAT8, b FLOAT8, c FLOAT8, w INTEGER', rows);
  const value = async (routine, keys) =>
    Object.values((await context.db.query(`CALL IDAX.${routine}('intable=t, ${keys}')`)).rows[0])[0];

  test('agree with simple-statistics, pair by pair', async () => {
    await fill(ROWS);
    for (const [name, measure] of [
      ['CORRELATION', sampleCorrelation],
      ['COVARIANCE', sampleCovariance],
    ]) {
      expect(await value(`${name}1000MATRIX`, 'incolumn="a";b;c;, outtable=o, replace=T')).toBe(9);
      expect(await select(context.db, `SELECT varxname, varyname, ${name}, cntx FROM o ORDER BY 1, 2`)).toEqual(
        NAMES.flatMap((x) => NAMES.map((y) => [`"${x}"`, `"${y}"`, ...expected(measure, ROWS, x, y)])),
      );
    }
    expect(JSON.parse(await value('COVARIANCEMATRIX', 'incolumn=a:X; b:Y; c:Y'))).toEqual([
      ['b', 'c'].map((y) => expected(sampleCovariance, ROWS, 'a', y)[0]),
    ]);
  });

  test('count a weight as that many rows, in each group', async () => {
    await fill(ROWS);
    const repeated = ROWS.flatMap((row) => Array(row[4]).fill(row));
    for (const [routine, measure] of [
      ['CORR', sampleCorrelation],
      ['COV', sampleCovariance],
    ]) {
      expect(await value(routine, 'incolumn=b;c;w:objweight')).toEqual(expected(measure, repeated, 'b', 'c')[0]);
      expect(await value(routine, 'incolumn=b;c;w:objweight, by=g, outtable=o, replace=true')).toBeNull();
      expect(await select(context.db, 'SELECT * FROM o ORDER BY g')).toEqual(
        [1, 2, null].map((g) => [
          g,
          expected(
            measure,
            repeated.filter((row) => row[0] === g),
            'b',
            'c',
          )[0],
        ]),
      );
    }
  });

  test('lose nothing to an offset, or to an outlier in a row that is left out', async () => {
    await fill([
      ...ROWS.map(([g, a, b, c, w]) => [g, a + 1e15, b === null ? b : b * 1e200, c, w]),
      [1, -1e18, null, null, 1],
    ]);
    expect(await value('CORR', 'incolumn=a;b')).toEqual(expected(sampleCorrelation, ROWS, 'a', 'b')[0]);
    expect(await value('COV', 'incolumn=a;c')).toEqual(expected(sampleCovariance, ROWS, 'a', 'c')[0]);
  });

  test('fill a matrix that takes several queries', async () => {
    const names = Array.from({ length: 15 }, (_, at) => `x${at}`);
    const columns = names.map((_, at) => Array.from({ length: 9 }, (_, n) => ((n + at) * (n + 2 * at)) % 23));
    const rows = columns[0].map((_, n) => columns.map((values) => values[n]));
    await createTable(context.db, 't', names.map((name) => `${name} INTEGER`).join(), rows);
    expect(JSON.parse(await value('COVARIANCEMATRIX', `incolumn=${names.join(';')}`))).toEqual(
      columns.map((x) => columns.map((y) => expect.closeTo(sampleCovariance(x, y), 10))),
    );
  });

  test('are NULL where they are undefined', async () => {
    await fill([
      [1, 0.1, 1, 5, 1],
      [1, 0.1, 2, null, 1],
      [1, 0.1, 4, null, 1],
    ]);
    expect([
      await value('CORR', 'incolumn=a;b'),
      await value('COV', 'incolumn=a;b'),
      await value('COV', 'incolumn=b;c'),
    ]).toEqual([null, 0, null]);
    await fill([]);
    expect(await value('CORR', 'incolumn=a;b')).toBeNull();
  });

  test('name what is wrong', async () => {
    await fill([[1, 1, 2, -3, 1]]);
    const complaints = {
      a: 'two columns',
      'a;b;c': 'two columns',
      'a;b:Z': 'found b:Z',
      'a;b, by=g': 'outtable',
      'a;b;c:objweight': 'holds -3',
    };
    for (const [keys, words] of Object.entries(complaints)) {
      expect((await failure(value('CORR', `incolumn=${keys}`))).message).toContain(words);
    }
  });
});
