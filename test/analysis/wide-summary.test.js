import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, select } from '../support/tables.js';
import { near } from './near.js';

const ROWS = 60;
/** Each has ties for its commonest value, in an order that text would sort wrongly. */
const KINDS = [
  ['FLOAT8', [10, 9.5, -0, 0, 1e-7, null, 10, 9.5]],
  ['FLOAT8', [1e15 + 1, 1e15 + 6, 1e15]],
  ['FLOAT8', [null]],
  ['REAL', [0.1, 10.25, 2.5]],
  ['INTEGER', [10, 9, -3, null]],
  ['BIGINT', ['9007199254740993', '9007199254740992', '10000000000000000']],
  ['DECIMAL(9,2)', ['10.50', '9.25', '100.00']],
  ['TEXT', ['b', 'é', 'B', null, 'a']],
  ['TEXT', ['1', '1.0', '2', '10']],
  ['TEXT', ['x'.repeat(300), 'y'.repeat(300)]],
  ['BOOLEAN', [true, false]],
  ['DATE', ['2024-01-31', '1999-12-31', null]],
];
const COLUMNS = [...KINDS, ...KINDS, ...KINDS].map(([type, values], at) => {
  const isNumbers = type !== 'TEXT' || values[0] === '1';
  const reading = ['', ':nom', isNumbers ? ':cont' : ''][Math.floor(at / KINDS.length)];
  return { name: `c${at}`, type, values, mention: `c${at}${reading}` };
});

onEveryEngine('a summary of a short, wide table', (context) => {
  const summaryOf = async (columns) => {
    const incolumn = columns.map(({ mention }) => mention).join(';');
    await context.db.summary1000({ intable: 't', outtable: 's', incolumn, replace: true });
    const rows = await select(context.db, 'SELECT * FROM s');
    return rows.sort(([a], [b]) => a.slice(1) - b.slice(1));
  };

  test("gives the figures that the engine's own aggregates give for a few columns at a time", async () => {
    await createTable(
      context.db,
      't',
      COLUMNS.map(({ name, type }) => `${name} ${type}`).join(', '),
      Array.from({ length: ROWS }, (_, row) => COLUMNS.map(({ values }) => values[row % values.length])),
    );
    const whole = await summaryOf(COLUMNS);
    const half = COLUMNS.length / 2;
    const inHalves = [...(await summaryOf(COLUMNS.slice(0, half))), ...(await summaryOf(COLUMNS.slice(half)))];
    const counts = (row) => [...row.slice(0, 4), ...row.slice(-2)];
    // A skewness of 0 is whatever rounding left, so figures are compared with 1 added.
    const moments = (row) => row.slice(4, -2).map((figure) => (figure === null ? null : figure + 1));
    expect(whole.map(counts)).toEqual(inHalves.map(counts));
    expect(whole.map(moments)).toEqual(near(inHalves.map(moments), 9));
    expect(counts(whole[4])).toEqual(['c4', 3, '-3', 15, 45, 15]);
    expect(counts(whole[5])).toEqual(['c5', 3, '9007199254740992', 20, 60, 0]);
  });
});
