// A published table takes UPDATE and DELETE only if it has a replica identity, by which subscribers find its rows.
import type { Engine } from '../engine.js';
import type { TableRef } from '../types.js';
import { postgresDialect as dialect } from './dialect.js';

/** For a table `c`: whether a publication sends its rows to other servers. */
export const IS_PUBLISHED = `EXISTS (
  SELECT FROM pg_catalog.pg_publication_tables
  WHERE tablename = c.relname AND schemaname = (SELECT nspname FROM pg_catalog.pg_namespace WHERE oid = c.relnamespace))`;

/**
 * Identifies the rows of a small table of ours by all their columns, unless it has a key or its owner chose otherwise.
 * That locks the table, so one that other connections may be using is left alone until it is published.
 */
export async function identifyRows(engine: Engine, table: TableRef): Promise<void> {
  const name = dialect.table(table);
  const isNew = 'age(c.xmin) <= 0';
  const lacking = await engine.query(`
    SELECT FROM pg_catalog.pg_class AS c
    WHERE c.oid = to_regclass(${dialect.text(name)}) AND c.relkind = 'r' AND c.relreplident = 'd'
      AND pg_has_role(c.relowner, 'USAGE') AND (${isNew} OR ${IS_PUBLISHED})
      AND NOT EXISTS (SELECT FROM pg_catalog.pg_index WHERE indrelid = c.oid AND indisprimary)`);
  if (lacking.length > 0) await engine.query(`ALTER TABLE ${name} REPLICA IDENTITY FULL`);
}
