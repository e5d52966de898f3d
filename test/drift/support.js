import { createTable, select } from '../support/tables.js';

/** Rows of id, x (1 to 100, evenly), plan (a, b and c as 5 : 3 : 2), y and amount. `change` may alter each. */
export function createCustomers(db, name, change = () => ({}), count = 1000) {
  const rows = Array.from({ length: count }, (_, at) => {
    const x = (at % 100) + 1;
    const plan = 'aaaaabbbcc'[Math.floor(at / 100) % 10];
    const row = { id: at + 1, x, plan, y: x > 70 ? 'yes' : 'no', amount: 2 * x + (at % 7) };
    return Object.values({ ...row, ...change(row) });
  });
  return createTable(db, name, 'id BIGINT, x FLOAT8, plan TEXT, y TEXT, amount FLOAT8', rows);
}

export const CLASSIFIER = { model: 'm', intable: 'before', id: 'id', target: 'y', incolumn: 'amount:ignore' };

/** DRIFT's rows by COLUMNNAME, and its notices. */
export async function driftOf(db, keys = {}) {
  const { rows, notices } = await db.drift({ model: 'm', intable: 'after', ...keys });
  return { ...Object.fromEntries(rows.map((row) => [row.COLUMNNAME, row])), rows, notices };
}

/** The textbook formula, over shares. */
export const psi = (before, now) => before.reduce((sum, p, at) => sum + (now[at] - p) * Math.log(now[at] / p), 0);

export const profileOf = async (db, model) =>
  (await select(db, `SELECT * FROM ${model}_drift_profile`)).map((row) => JSON.stringify(row)).sort();
