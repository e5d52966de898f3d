import type { Engine } from '../engine.js';
import type { Inspection } from '../inspection.js';
import type { TableRef } from '../types.js';
import { postgresDialect as dialect } from './dialect.js';

const oidOf = (table: TableRef): string => `${dialect.text(dialect.table(table))}::regclass`;
const secondsSince = (time: string): string => `round(extract(epoch FROM clock_timestamp() - ${time}), 1)::float8`;
const SESSIONS =
  "pg_catalog.pg_stat_activity AS a WHERE a.datname = current_database() AND a.backend_type = 'client backend'";

const COLUMN_DEFINITION = `concat_ws(' ', quote_ident(attname), format_type(atttypid, atttypmod),
  (SELECT 'COLLATE ' || attcollation::regcollation FROM pg_catalog.pg_type WHERE oid = atttypid AND typcollation <> attcollation),
  CASE WHEN attgenerated <> '' THEN format('GENERATED ALWAYS AS (%s) %s', pg_get_expr(adbin, adrelid), CASE attgenerated WHEN 's' THEN 'STORED' ELSE 'VIRTUAL' END)
    WHEN attidentity <> '' THEN format('GENERATED %s AS IDENTITY', CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END)
    ELSE 'DEFAULT ' || pg_get_expr(adbin, adrelid) END,
  CASE WHEN attnotnull THEN 'NOT NULL' END)`;

const tableDefinition = (oid: string): string => `
  SELECT format(E'CREATE TABLE %s (\\n  %s\\n)%s', ${oid}, string_agg(line, E',\\n  ' ORDER BY part, place), ' PARTITION BY ' || pg_get_partkeydef(${oid}))
  FROM (
    SELECT 1, attnum::int8, ${COLUMN_DEFINITION} FROM pg_catalog.pg_attribute
    LEFT JOIN pg_catalog.pg_attrdef ON (adrelid, adnum) = (attrelid, attnum) WHERE attrelid = ${oid} AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT 2, oid::int8, format('CONSTRAINT %I %s', conname, pg_get_constraintdef(oid))
    FROM pg_catalog.pg_constraint WHERE conrelid = ${oid} AND contype IN ('p', 'u', 'c', 'f', 'x')
  ) AS lines (part, place, line)`;

/** An unknown role is an error of the cast. */
const grants = (name: string): string => {
  const role = `coalesce(to_regrole(quote_ident(${dialect.text(name)})), quote_ident(${dialect.text(dialect.fold(name))})::regrole)`;
  const option = "CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END";
  const on = (objects: string, list: string, object: string): string => `
    SELECT format('GRANT %s ON %s TO %s%s', string_agg(privilege_type, ', ' ORDER BY privilege_type), ${object}, ${role}, ${option})
    FROM pg_catalog.${objects} AS o, aclexplode(${list}) WHERE grantee = ${role} GROUP BY ${object}, is_grantable`;
  return `${on('pg_class', 'relacl', 'o.oid::regclass')} UNION ALL ${on('pg_namespace', 'nspacl', "'SCHEMA ' || quote_ident(nspname)")}
    UNION ALL ${on('pg_proc', 'proacl', "'ROUTINE ' || o.oid::regprocedure")}
    UNION ALL SELECT format('GRANT %s TO %s', roleid::regrole, ${role}) FROM pg_catalog.pg_auth_members WHERE member = ${role} ORDER BY 1`;
};

export function postgresInspection(engine: Engine): Inspection {
  return {
    hasOwnShow: false,
    databaseName: 'SELECT current_database()',
    indexKeys: (table) => `
      SELECT i.relname, indisunique, indisprimary, attname, CASE WHEN attname IS NULL THEN pg_get_indexdef(i.oid, k + 1, true) END,
        CASE WHEN amname = 'btree' THEN indoption[k] & 1 = 1 END, upper(amname), obj_description(i.oid, 'pg_class')
      FROM pg_catalog.pg_index JOIN pg_catalog.pg_class AS i ON i.oid = indexrelid JOIN pg_catalog.pg_am AS am ON am.oid = i.relam
      CROSS JOIN generate_series(0, indnkeyatts - 1) AS k LEFT JOIN pg_catalog.pg_attribute ON attrelid = indrelid AND attnum = indkey[k]
      WHERE indrelid = ${oidOf(table)} ORDER BY 1, k`,
    columnCollations: (table) => `SELECT attname, collname FROM pg_catalog.pg_attribute
      JOIN pg_catalog.pg_collation AS c ON c.oid = attcollation WHERE attrelid = ${oidOf(table)}`,
    definition: (table, isView) =>
      isView ? `SELECT btrim(pg_get_viewdef(${oidOf(table)}), ' ;')` : tableDefinition(oidOf(table)),
    grants,
    collations: `SELECT collname::text AS "Collation", nullif(pg_encoding_to_char(collencoding)::text, '') AS "Charset", oid::int8 AS "Id",
      CASE WHEN collnamespace = 'pg_catalog'::regnamespace THEN 'Yes' ELSE 'No' END AS "Built_in" FROM pg_catalog.pg_collation ORDER BY 1, 3`,
    timeZones: `SELECT name AS timezone_region, utc_offset::text AS present_offset, CASE WHEN is_dst THEN abbrev END AS dst_abbreviation
      FROM pg_catalog.pg_timezone_names ORDER BY 1`,
    accessStatus: `SELECT DISTINCT ON (usename) usename::text AS user_name, backend_start::text AS last_access_time,
      host(client_addr) AS last_access_host, application_name AS program_name FROM ${SESSIONS} AND backend_start IS NOT NULL ORDER BY usename, backend_start DESC`,
    transactions: `SELECT pid AS "Tran_index", backend_xid::text AS "Tran_id", state AS "State", usename::text AS "Client_db_user",
      application_name AS "Client_program", host(client_addr) AS "Client_host" FROM ${SESSIONS} AND xact_start IS NOT NULL ORDER BY pid`,
    counters: `SELECT xact_commit AS "Commits", xact_rollback AS "Rollbacks", tup_returned AS "Rows read", tup_inserted AS "Rows inserted",
      tup_updated AS "Rows updated", tup_deleted AS "Rows deleted", blks_hit AS "Pages found in the cache", blks_read AS "Pages read",
      temp_bytes AS "Bytes spilled", deadlocks AS "Deadlocks", round(active_time) AS "Milliseconds active",
      round(idle_in_transaction_time) AS "Milliseconds idle in a transaction"
      FROM (SELECT pg_stat_clear_snapshot()) AS fresh, pg_catalog.pg_stat_database WHERE datname = current_database()`,
    gauges: `SELECT pg_database_size(current_database()) AS "Bytes stored", (SELECT count(*) FROM ${SESSIONS}) AS "Connections"`,
    connections: `SELECT pid AS "Application handle", coalesce(state, 'not shown to this role') AS "State", usename::text AS "User",
      application_name AS "Application", host(client_addr) AS "Host", ${secondsSince('backend_start')} AS "Seconds connected",
      ${secondsSince('xact_start')} AS "Seconds in its transaction", wait_event_type || ': ' || wait_event AS "Waiting for",
      query AS "Latest statement" FROM ${SESSIONS} ORDER BY pid`,
    runningStatements: `SELECT pid AS "Application handle", usename::text AS "User", ${secondsSince('query_start')} AS "Seconds running",
      wait_event_type || ': ' || wait_event AS "Waiting for", query AS "Statement"
      FROM ${SESSIONS} AND state = 'active' AND pid <> pg_backend_pid() ORDER BY query_start`,
    lockWaits: `SELECT w.pid AS "Waiter", h.pid AS "Holder", l.mode AS "Mode wanted",
        (SELECT string_agg(mode, ', ' ORDER BY mode) FROM pg_catalog.pg_locks AS o WHERE o.pid = h.pid AND granted AND
          (o.locktype, o.relation, o.transactionid, o.classid, o.objid) IS NOT DISTINCT FROM (l.locktype, l.relation, l.transactionid, l.classid, l.objid)) AS "Mode held",
        l.locktype AS "Object type", l.relation::regclass::text AS "Table", l.waitstart::text AS "Since",
        w.usename::text AS "Waiter's user", w.application_name AS "Waiter's application", w.query AS "Waiter's statement",
        h.usename::text AS "Holder's user", h.application_name AS "Holder's application", h.query AS "Holder's latest statement"
      FROM pg_catalog.pg_locks AS l JOIN pg_catalog.pg_stat_activity AS w USING (pid)
      JOIN pg_catalog.pg_stat_activity AS h ON h.pid = ANY (pg_blocking_pids(w.pid))
      WHERE NOT l.granted AND w.datname = current_database() ORDER BY l.waitstart`,
    async cachedStatements() {
      const [[schema] = []] = await engine.query(
        "SELECT extnamespace::regnamespace::text FROM pg_catalog.pg_extension WHERE extname = 'pg_stat_statements'",
      );
      if (!schema) return undefined;
      return `SELECT calls AS "Executions", round(total_exec_time) AS "Milliseconds", rows AS "Rows", shared_blks_read AS "Pages read", query AS "Statement"
        FROM ${schema}.pg_stat_statements JOIN pg_catalog.pg_database AS d ON d.oid = dbid AND datname = current_database() ORDER BY total_exec_time DESC`;
    },
  };
}
