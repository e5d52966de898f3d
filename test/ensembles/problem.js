import { randomFrom } from '../support/fuzz.js';
import { createTable, select } from '../support/tables.js';

/** Creates a table with `id` and the columns of the rows that `make` gives, and returns those rows. */
export async function makeTable(db, name, count, seed, make, types = {}) {
  const random = randomFrom(seed);
  const rows = Array.from({ length: count }, (_, at) => ({ id: at + 1, ...make(random, at) }));
  const typeOf = (column) => types[column] ?? (rows.some((row) => typeof row[column] === 'string') ? 'TEXT' : 'FLOAT8');
  const columns = Object.keys(rows[0]).map((column) => `${column} ${column === 'id' ? 'INTEGER' : typeOf(column)}`);
  await createTable(db, name, columns.join(', '), rows.map(Object.values));
  return rows;
}

export const KEYS = { model: 'm', intable: 't', id: 'id', target: 'y', replace: true, execution: 'memory' };

/** What the model `m` predicts for a table, in the order of its ids. */
export async function predictions(db, intable = 't') {
  await db.predict({ model: 'm', intable, outtable: 'o', replace: true });
  return (await select(db, 'SELECT class FROM o ORDER BY id')).flat();
}

export const mean = (values) => values.reduce((a, b) => a + b) / values.length;
export const rmse = (predicted, rows) => Math.sqrt(mean(rows.map(({ y }, at) => (y - predicted[at]) ** 2)));
