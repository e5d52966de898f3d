// A dump and restore gives indexes new OIDs and closes the gaps that dropped columns left, so the numbers in a store's
// keys then mean nothing. Such a store is read by the names in its keys, and its next writer renumbers them.
import type { Engine } from '../../engine.js';
import { FORMAT_ROW, STORE_COLUMNS } from '../../statistics/store.js';
import { postgresDialect as dialect } from '../dialect.js';
import { COLUMN_KEY, INDEX_KEY } from './tables.js';

/** What a restore cannot reproduce of the store `c`: its OID, and the transaction that made it. */
const ORIGIN = "c.oid || ' ' || (SELECT xmin FROM pg_catalog.pg_type WHERE oid = c.reltype)";

/** We create a store and its key in one statement, where a restore adds the key once the rows are in. */
const KEY_CAME_LATER = `NOT EXISTS (
  SELECT FROM pg_catalog.pg_constraint AS k JOIN pg_catalog.pg_depend AS d
    ON d.classid = 'pg_catalog.pg_type'::regclass AND d.objid = c.reltype AND d.xmin = k.xmin
  WHERE k.conrelid = c.oid AND k.contype = 'p')`;

/** A query of whether a store was restored. Its format row has its origin as the key, unless it is from the first release. */
export const wasRestored = (store: string, oid: string): string => `
  SELECT bool_or(CASE WHEN object_key = '' THEN ${KEY_CAME_LATER} ELSE object_key <> ${ORIGIN} END)
  FROM ${store}, pg_catalog.pg_class AS c WHERE ${FORMAT_ROW} AND c.oid = ${oid}`;

const nameIn = (key: string): string => `substr(${key}, strpos(${key}, ' ') + 1)`;
const HAS_NUMBER = "kind IN ('C', 'I')";

/** The keys to go on with, and what each has become. Of namesakes, the one that was written last is the one that was dumped. */
const renumbering = (store: string): string => `(
  SELECT DISTINCT ON (table_id, kind, new_key) table_id, kind, object_key, new_key FROM ${store} JOIN (
    SELECT a.attrelid, 'C', a.attname, ${COLUMN_KEY} FROM pg_catalog.pg_attribute AS a
    UNION ALL
    SELECT indrelid, 'I', i.relname, ${INDEX_KEY} FROM pg_catalog.pg_index JOIN pg_catalog.pg_class AS i ON i.oid = indexrelid
  ) AS parts (whole, part_kind, part_name, new_key)
    ON (whole, part_kind, part_name::text) = (table_id::oid, kind, ${nameIn('object_key')})
  ORDER BY table_id, kind, new_key, saved_at DESC)`;

/** What follows FROM for the rows of a restored store, under today's keys. */
export function renumberedRows(store: string): string {
  const columns = STORE_COLUMNS.map((name) => (name === 'object_key' ? `coalesce(new_key, ${name}) AS ${name}` : name));
  return `(SELECT ${columns.join(', ')} FROM ${store} LEFT JOIN ${renumbering(store)} AS keys USING (table_id, kind, object_key)
    WHERE new_key IS NOT NULL OR NOT ${HAS_NUMBER}) AS renumbered`;
}

const oidOf = (store: string): string => `to_regclass(${dialect.text(store)})`;

export async function isRestored(engine: Engine, store: string): Promise<boolean> {
  return (await engine.query(wasRestored(store, oidOf(store))))[0][0] === true;
}

/** Brings the keys up to date, and records that they are. */
export async function settleKeys(engine: Engine, store: string): Promise<void> {
  if (await isRestored(engine, store)) {
    const same = '(s.table_id, s.kind, s.object_key) = (keys.table_id, keys.kind, keys.object_key)';
    await engine.query(`
      DELETE FROM ${store} AS s WHERE ${HAS_NUMBER} AND NOT EXISTS (SELECT FROM ${renumbering(store)} AS keys WHERE ${same});
      UPDATE ${store} AS s SET object_key = new_key FROM ${renumbering(store)} AS keys WHERE ${same}`);
  }
  await engine.query(`UPDATE ${store} SET object_key = ${ORIGIN} FROM pg_catalog.pg_class AS c
    WHERE ${FORMAT_ROW} AND c.oid = ${oidOf(store)} AND object_key <> ${ORIGIN}`);
}
