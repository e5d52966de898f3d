// The planner takes a table without pages for empty, whatever its statistics say. Rows that are rolled back leave their pages.
import type { Engine } from '../../engine.js';
import { tentatively } from '../../failures.js';
import type { StoredTable } from '../../statistics/index.js';
import { postgresDialect as dialect } from '../dialect.js';

/** Statements that take away whatever would refuse a row of NULLs, or act on it. */
const disarming = (oid: string): string => `
  SELECT statement FROM (
    SELECT 1, format(CASE WHEN relispartition THEN 'ALTER TABLE %s DETACH PARTITION %s' ELSE 'ALTER TABLE %2$s NO INHERIT %1$s' END,
      inhparent::regclass, inhrelid::regclass)
    FROM pg_catalog.pg_inherits JOIN pg_catalog.pg_class ON oid = inhrelid WHERE inhrelid = ${oid}
    UNION ALL
    SELECT 1, format('ALTER TABLE %s NOT OF', oid::regclass) FROM pg_catalog.pg_class WHERE oid = ${oid} AND reloftype <> 0
    UNION ALL
    SELECT 1, format('ALTER TABLE %s DISABLE RULE %I', ev_class::regclass, rulename) FROM pg_catalog.pg_rewrite WHERE ev_class = ${oid}
    UNION ALL
    SELECT 2, format('ALTER TABLE ONLY %s DROP COLUMN IF EXISTS %I CASCADE', attrelid::regclass, attname)
    FROM pg_catalog.pg_attribute WHERE attrelid = ${oid} AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT 3, format('ALTER TABLE %s DISABLE TRIGGER USER, DISABLE ROW LEVEL SECURITY', ${oid}::regclass)
  ) AS steps (step, statement) ORDER BY step`;

export async function padTable(engine: Engine, table: StoredTable, pages: number): Promise<boolean> {
  const [[kind]] = await engine.query(`SELECT relkind::text FROM pg_catalog.pg_class WHERE oid = ${table.id}`);
  if (kind !== 'r') return false;
  const name = dialect.table(table);
  await tentatively(engine, async () => {
    for (const [statement] of await engine.query(disarming(table.id))) await engine.query(String(statement));
    // Each row takes more than half a page.
    await engine.query(`ALTER TABLE ${name} ADD COLUMN padding text, ALTER COLUMN padding SET STORAGE PLAIN;
      INSERT INTO ${name} SELECT repeat('x', current_setting('block_size')::int4 / 2) FROM generate_series(1, ${pages})`);
  });
  // Vacuuming would count the rows, and give the pages back.
  await engine.query(`ALTER TABLE ${name} SET (autovacuum_enabled = false, vacuum_truncate = false)`);
  return true;
}
