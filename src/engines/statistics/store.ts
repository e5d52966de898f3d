// A store is one table that rows are only added to: each change of an object's figures is a row with its moment.
// The latest row of an object holds its present figures, and the others are its history. A row of the kind V names
// the operation behind the changes of its moment. Rows of the kinds in `RecordKind` hold a document, and have no history.
import type { Engine } from '../engine.js';
import type { TableRef } from '../types.js';
import { FIGURES, type Figure } from './entries.js';

export const STORE_NAME = 'espalier_statistics';

/** Every layout, now and later, has a row with `table_id` '0' whose `format` says which layout it is. */
export const FORMAT = 1;
export const FORMAT_ROW = "table_id = '0'";

/** Preferences, pending figures, applied advice and the sketches of partitions. */
export type RecordKind = 'P' | 'N' | 'A' | 'K';

export const HAS_FIGURES = "kind IN ('T', 'C', 'I')";

export const STORED_FIGURES: readonly Figure[] = [...new Set(Object.values(FIGURES).flat()), 'flags'];

export type StoreType = 'id' | 'text' | 'integer' | 'double';

const STORE_LAYOUT: Readonly<Record<string, StoreType>> = {
  format: 'integer',
  table_id: 'id',
  table_schema: 'text',
  table_name: 'text',
  kind: 'text',
  object_key: 'text',
  saved_at: 'integer',
  detail: 'text',
  ...Object.fromEntries(STORED_FIGURES.map((name) => [name, name === 'density' ? 'double' : 'integer'])),
};

export const STORE_COLUMNS = Object.keys(STORE_LAYOUT);

export function storeColumns(typeOf: (type: StoreType, column: string) => string): string {
  return Object.entries(STORE_LAYOUT)
    .map(([name, type]) => `${name} ${typeOf(type, name)}`)
    .join(', ');
}

/** The literals of the row that a new store starts with. */
export const formatRow = (): string[] => [
  ...[String(FORMAT), "'0'", "''", "''", "'F'", "''", '0', "'{}'"],
  ...STORED_FIGURES.map(() => 'NULL'),
];

/** Adds rows of literals in one statement, which is all or nothing even without transactions. */
export async function appendRows(engine: Engine, store: TableRef, rows: readonly (readonly string[])[]): Promise<void> {
  const tuples = rows.map((row) => `(${row.join(', ')})`);
  await engine.query(`INSERT INTO ${engine.dialect.table(store)} VALUES ${tuples.join(', ')}`);
}

/** Each object's latest row among those that meet the condition. */
export function latestRows(store: string, columns: readonly string[], condition: string): string {
  const object = 'table_id, kind, object_key';
  return `SELECT ${columns.join(', ')} FROM ${store} WHERE ${condition} AND (${object}, saved_at) IN (
    SELECT ${object}, max(saved_at) FROM ${store} WHERE ${condition} GROUP BY ${object})`;
}

/** A query of each moment at which a table's figures changed. The first release did not record the operation. */
export function versionRows(store: string, condition: string): string {
  const ofKind = (kind: string, column: string): string =>
    `max(CASE WHEN kind = '${kind}' THEN ${column} ELSE NULL END)`;
  return `SELECT table_id, saved_at, ${ofKind('V', 'object_key')} AS operation, ${ofKind('T', 'numrows')} AS version_rows
    FROM ${store} WHERE ${condition} AND (${HAS_FIGURES} OR kind = 'V') AND saved_at > 0
    GROUP BY table_id, saved_at HAVING min(kind) <> 'V'`;
}

/** The first release ran a gather's own analysis just after the moment that it saved. So long after, one is someone else's. */
export const OWN_ANALYSIS_MICROS = 10_000_000;
