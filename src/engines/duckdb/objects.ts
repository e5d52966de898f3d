import { catalogObjects, type ObjectCatalog } from '../objects.js';
import type { Value } from '../types.js';
import { duckDbDialect as dialect } from './dialect.js';

/** DuckDB does not record what a view or a macro reads, so it cannot list dependents. A macro counts as a function. */
export function duckDbObjects(query: (sql: string) => Promise<Value[][]>): ObjectCatalog {
  return {
    kinds: ['TABLE', 'VIEW', 'SEQUENCE', 'FUNCTION'],
    async inSchema({ catalog, schema }) {
      const here = `database_name = ${dialect.text(catalog ?? '')} AND schema_name = ${dialect.text(schema)}`;
      const rows = await query(`
        SELECT 'TABLE', schema_name, table_name, table_oid FROM duckdb_tables() WHERE ${here} AND NOT internal
        UNION ALL SELECT 'VIEW', schema_name, view_name, view_oid FROM duckdb_views() WHERE ${here} AND NOT internal
        UNION ALL SELECT 'SEQUENCE', schema_name, sequence_name, sequence_oid FROM duckdb_sequences() WHERE ${here}
        UNION ALL SELECT 'FUNCTION', schema_name, function_name, function_oid FROM duckdb_functions()
          WHERE ${here} AND NOT internal`);
      return catalogObjects(rows);
    },
  };
}
