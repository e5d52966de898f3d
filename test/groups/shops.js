// Rows in a few shops, each of which follows a rule of its own.
import { expect } from 'vitest';
import { randomFrom } from '../support/fuzz.js';
import { createTable, numbered } from '../support/tables.js';

export const COLUMNS =
  'id INTEGER, shop INTEGER, x DOUBLE PRECISION, z DOUBLE PRECISION, tint VARCHAR, y DOUBLE PRECISION, grade VARCHAR';

/** Shop 2 has no blue and no grade c, and the shop NULL has missing values. */
export const SHOPS = [2, 10, null];

export function shopRows(shops = SHOPS, each = 60) {
  const random = randomFrom(19);
  const draw = () => Math.round(1000 * random()) / 100;
  return numbered(
    Array.from({ length: shops.length * each }, (_, row) => {
      const at = row % shops.length;
      const [shop, x, z] = [shops[at], draw(), draw()];
      const tint = ['red', 'green', 'blue'][Math.floor(draw()) % (shop === 2 ? 2 : 3)];
      const y = (at % 2 ? -2 : 3) * x + (tint === 'red' ? 4 : 0) + draw() / 4;
      const score = (at % 2 ? z : x) + draw() / 2;
      const grade = score < 6 ? 'b' : score < 10 || shop === 2 ? 'a' : 'c';
      const lacks = (nth) => shop === null && row % 7 === nth;
      return [shop, lacks(0) ? null : x, z, tint, lacks(1) ? null : y, lacks(1) ? null : grade];
    }),
  );
}

/** `t` has all rows, and `t0`, `t1` and `t2` those of each of the shops. */
export async function createShops(db, { alone = false } = {}) {
  const rows = shopRows();
  await createTable(db, 't', COLUMNS, rows);
  for (const [at, shop] of alone ? SHOPS.entries() : []) {
    await createTable(
      db,
      `t${at}`,
      COLUMNS,
      rows.filter((row) => row[1] === shop),
    );
  }
  return rows;
}

export const call = (db, routine, keys) => db.execute(`CALL IDAX.${routine}('${keys}')`);
export const rowsOfCall = async (db, routine, keys) => (await call(db, routine, keys)).resultSets[0].rows;
export const documentOf = async (db, model) =>
  JSON.parse((await rowsOfCall(db, 'EXPORT_MODEL', `model=${model}`)).map(([line]) => line).join('\n'));

/** The same rows in any order. Sums that were added in another order may differ in their last digits. */
export function expectSameRows(found, wanted) {
  const text = (row) =>
    JSON.stringify(row.map((cell) => (typeof cell === 'number' ? Number(cell.toPrecision(5)) : cell)));
  // A regression tree stores its means as text.
  const read = (cell) => (typeof cell === 'string' && /^-?\d+\.\d+$/.test(cell) ? Number(cell) : cell);
  const sorted = (rows) => rows.map((row) => row.map(read)).sort((a, b) => (text(a) < text(b) ? -1 : 1));
  const near = (cell) => (typeof cell === 'number' ? expect.closeTo(cell, 6) : cell);
  expect(sorted(found)).toEqual(sorted(wanted).map((row) => row.map(near)));
}
