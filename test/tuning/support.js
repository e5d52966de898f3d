import { createTable, numbered, select } from '../support/tables.js';

/** Rows in which `y` and `amount` follow from `a`, `b` and `town`, with some noise and gaps. `flip` turns that around. */
export function shopRows(count, { seed = 1, flip = false } = {}) {
  let state = seed;
  const draw = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  return numbered(
    Array.from({ length: count }, () => {
      const [a, b, town] = [Math.round(100 * draw()) / 10, Math.floor(20 * draw()), Math.floor(3 * draw())];
      const score = (flip ? -1 : 1) * (a - 5 + (b > 9 ? 2 : -2) + town - 1) + 4 * (draw() - 0.5);
      return [a, draw() < 0.05 ? null : b, `t${town}`, score > 0 ? 'yes' : 'no', Math.round(100 * score) / 100];
    }),
  );
}

export function createShop(db, name, count, options) {
  const columns = 'id INTEGER, a FLOAT8, b INTEGER, town TEXT, y TEXT, amount FLOAT8';
  return createTable(db, name, columns, shopRows(count, options));
}

export const CLASSES = { intable: 'shop', id: 'id', target: 'y', incolumn: 'amount:ignore' };
export const NUMBERS = { intable: 'shop', id: 'id', target: 'amount', incolumn: 'y:ignore' };

/** A model's exported tables, each in one order, and its parameters. */
export async function contentOf(db, model) {
  const { rows, columns } = await db.exportModel({ model });
  const { tables, params } = JSON.parse(rows[0][columns.at(-1)]);
  const { TRIALS, ...own } = tables;
  const sorted = Object.entries(own).map(([suffix, table]) => [
    suffix,
    table.rows.map((row) => JSON.stringify(row)).sort(),
  ]);
  return { tables: Object.fromEntries(sorted), params };
}

export async function trialsOf(db, model) {
  const sql = `SELECT rank, modeltype, parameters, metric, mean, stddev FROM ${model}_trials ORDER BY rank NULLS LAST, parameters`;
  return (await select(db, sql)).map(([rank, type, parameters, metric, mean, stddev]) => ({
    rank,
    type,
    parameters,
    metric,
    mean,
    stddev,
  }));
}
