import { catalogObjects, OBJECT_KINDS, type ObjectCatalog } from '../objects.js';
import type { Value } from '../types.js';
import { postgresDialect as dialect } from './dialect.js';

/** A number is unique only within the system table that `class` names. */
const OBJECTS = `(
  SELECT kind, nspname, name, id::int8 AS id, class FROM (
    SELECT CASE WHEN relkind IN ('v', 'm') THEN 'VIEW' WHEN relkind IN ('i', 'I') THEN 'INDEX'
        WHEN relkind = 'S' THEN 'SEQUENCE' ELSE 'TABLE' END, relnamespace, relname, oid, tableoid
    FROM pg_catalog.pg_class WHERE relkind NOT IN ('c', 't')
    UNION ALL
    SELECT CASE prokind WHEN 'p' THEN 'PROCEDURE' ELSE 'FUNCTION' END, pronamespace, proname, oid, tableoid
    FROM pg_catalog.pg_proc
    UNION ALL
    SELECT 'TRIGGER', relnamespace, tgname, t.oid, t.tableoid
    FROM pg_catalog.pg_trigger AS t JOIN pg_catalog.pg_class AS c ON c.oid = tgrelid WHERE NOT tgisinternal
  ) AS listed (kind, home, name, id, class) JOIN pg_catalog.pg_namespace AS n ON n.oid = home
) AS objects`;

/** The server records a view's needs under its rule, and a table's under its defaults and constraints. */
const DEPENDENCIES = `
  SELECT refclassid, refobjid, CASE WHEN owner IS NULL THEN classid ELSE 'pg_catalog.pg_class'::regclass::oid END AS classid,
    coalesce(owner, objid) AS objid
  FROM pg_catalog.pg_depend LEFT JOIN (
    SELECT tableoid, oid, ev_class FROM pg_catalog.pg_rewrite
    UNION ALL SELECT tableoid, oid, adrelid FROM pg_catalog.pg_attrdef
    UNION ALL SELECT tableoid, oid, conrelid FROM pg_catalog.pg_constraint WHERE conrelid <> 0
  ) AS parts (class, id, owner) ON (class, id) = (classid, objid)
  WHERE deptype <> 'e'`;

export function postgresObjects(query: (sql: string) => Promise<Value[][]>): ObjectCatalog {
  const listed = async (rest: string, before = '') =>
    catalogObjects(
      await query(`${before} SELECT kind, nspname, name, id FROM ${OBJECTS} WHERE ${rest} ORDER BY 1, 2, 3, 4`),
    );
  return {
    kinds: OBJECT_KINDS,
    inSchema: ({ schema }) => listed(`nspname = ${dialect.text(schema)}`),
    dependents({ kind, id }) {
      const itself = `kind = ${dialect.text(kind)} AND id = ${Number(id)}`;
      return listed(
        `(class, id::oid) IN (TABLE reached) AND NOT (${itself}) AND nspname <> 'pg_toast'`,
        `WITH RECURSIVE needs AS MATERIALIZED (${DEPENDENCIES}), reached (class, id) AS (
          SELECT class, id::oid FROM ${OBJECTS} WHERE ${itself}
          UNION SELECT classid, objid FROM needs JOIN reached ON (refclassid, refobjid) = (class, id))`,
      );
    },
  };
}
