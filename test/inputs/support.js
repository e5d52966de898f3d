import { createTable, select } from '../support/tables.js';

export const COLUMNS = 'x FLOAT8, tiny FLOAT8, n INTEGER, town TEXT, y TEXT';

/** 240 rows, of which each third one has a twin. Some differ only in a number that is far below a millionth. */
export const ROWS = Array.from({ length: 180 }, (_, at) => {
  const [x, n] = [((at * 37) % 23) / 4, at % 11 === 0 ? null : (at * 7) % 5];
  const town = ['Ayr', 'Bath', 'a,b', null][at % 4];
  return [x, (at % 7) / 2 ** 40, n, town, x + (n ?? 0) + (at % 3) > 5 ? 'yes' : 'no'];
}).flatMap((row, at) => (at % 3 === 0 ? [row, row] : [row]));

export const createRows = (db, name = 't', rows = ROWS) => createTable(db, name, COLUMNS, rows);

/** Gives the call's rows and its notices. */
export async function call(db, routine, keys) {
  const notices = [];
  const sql = `CALL IDAX.${routine}('${keys.replaceAll("'", "''")}')`;
  const { rows } = await db.query(sql, { onNotice: (text) => notices.push(text) });
  return { rows, notices };
}

/** A table's column names in lower case, and its rows in a fixed order. */
export async function contents(db, table) {
  const { columns, rows } = await (db.native ?? db.query).call(db, `SELECT * FROM ${table}`);
  return { names: columns.map((name) => name.toLowerCase()), rows: sorted(rows.map(Object.values)) };
}

export const sorted = (rows) =>
  rows
    .map((row) => JSON.stringify(row))
    .sort()
    .map((text) => JSON.parse(text));

export async function paramsOf(db, model) {
  return Object.fromEntries(await select(db, `SELECT * FROM ${model}_params`));
}
