import { readFileSync } from 'node:fs';
import { createTable } from './tables.js';

const PARSERS = { INTEGER: Number, FLOAT8: Number, TEXT: String };

function typeOf(fields) {
  const present = fields.filter((field) => field !== '');
  if (present.every((field) => /^-?\d+$/.test(field))) return 'INTEGER';
  return present.every((field) => Number.isFinite(Number(field))) ? 'FLOAT8' : 'TEXT';
}

/** A table of `datasets/`: `columns` (names), `types` (SQL) and `rows` (objects; a missing value is null). */
export function readDataset(name) {
  const text = readFileSync(new URL(`../../datasets/${name}.csv`, import.meta.url), 'utf8');
  // No field of these files is quoted, so splitting is all the parsing they need.
  const [columns, ...records] = text
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const types = columns.map((_, index) => typeOf(records.map((record) => record[index])));
  const parse = (field, index) => [columns[index], field === '' ? null : PARSERS[types[index]](field)];
  return { columns, types, rows: records.map((record) => Object.fromEntries(record.map(parse))) };
}

/** Creates or replaces `table` with the rows of a dataset. */
export async function loadDataset(db, name, table = name) {
  const { columns, types, rows } = readDataset(name);
  const definitions = columns.map((column, index) => `${column} ${types[index]}`).join(', ');
  await createTable(db, table, definitions, rows.map(Object.values));
}
