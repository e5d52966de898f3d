import type { Inspection } from '../inspection.js';
import type { TableRef } from '../types.js';
import { duckDbDialect as dialect } from './dialect.js';

const isAt = ({ catalog = '', schema, name }: TableRef, column = 'table_name'): string =>
  `database_name = ${dialect.text(catalog)} AND schema_name = ${dialect.text(schema)} AND ${column} = ${dialect.text(name)}`;

export const duckDbInspection: Inspection = {
  hasOwnShow: true,
  databaseName: 'SELECT current_database()',
  indexKeys: (table) => `
    SELECT name, is_unique, is_primary, column_name, CASE WHEN column_name IS NULL THEN key END, NULL, 'ART', comment FROM (
      SELECT *, unnest(keys) AS key, generate_subscripts(keys, 1) AS place FROM (
        SELECT index_name AS name, is_unique, is_primary, comment, CAST(expressions AS VARCHAR[]) AS keys FROM duckdb_indexes() WHERE ${isAt(table)}
        UNION ALL
        SELECT constraint_name, true, constraint_type = 'PRIMARY KEY', NULL, constraint_column_names
        FROM duckdb_constraints() WHERE ${isAt(table)} AND constraint_type IN ('PRIMARY KEY', 'UNIQUE')))
    LEFT JOIN (SELECT column_name FROM duckdb_columns() WHERE ${isAt(table)})
      ON lower(key) IN (lower(column_name), '"' || lower(replace(column_name, '"', '""')) || '"')
    ORDER BY name, place`,
  definition: (table, isView) =>
    isView
      ? `SELECT regexp_extract(sql, '^(?:[^"]|"[^"]*")*? AS (.*);\\s*$', 1, 's') FROM duckdb_views() WHERE ${isAt(table, 'view_name')}`
      : `SELECT rtrim(sql, ';') FROM duckdb_tables() WHERE ${isAt(table)}`,
  collations: 'SELECT collname AS "Collation" FROM pragma_collations() ORDER BY 1',
  timeZones: `SELECT name AS timezone_region, CAST(utc_offset AS VARCHAR) AS present_offset, CASE WHEN is_dst THEN abbrev END AS dst_abbreviation
    FROM pg_timezone_names() ORDER BY 1`,
  gauges: `SELECT block_size * used_blocks AS "Bytes stored",
      (SELECT CAST(sum(memory_usage_bytes) AS BIGINT) FROM duckdb_memory()) AS "Bytes in memory",
      (SELECT CAST(sum(temporary_storage_bytes) AS BIGINT) FROM duckdb_memory()) AS "Bytes spilled"
    FROM pragma_database_size() WHERE database_name = current_database()`,
};
