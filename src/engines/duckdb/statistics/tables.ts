import type { Engine } from '../../engine.js';
import { spectraOf } from '../../statistics/frequencies.js';
import type { StoredColumn, StoredIndex, StoredTable, TableAccess } from '../../statistics/index.js';
import type { SchemaRef, TableRef, Value } from '../../types.js';
import { duckDbDialect as dialect } from '../dialect.js';
import { dataTypeOf } from '../types.js';

const HERE = "database_name = current_database() AND schema_name <> 'sysstat'";

/** DuckDB has no lasting table id, so a table is known by its name and its columns. */
export const TABLE_OBJECTS = `
  SELECT md5(concat_ws(chr(31), schema_name, table_name,
      string_agg(column_name || ' ' || data_type, ', ' ORDER BY column_index))) AS table_id,
    '' AS object_key, schema_name AS tabschema, table_name AS tabname
  FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (database_name, schema_name, table_name)
  WHERE ${HERE} GROUP BY schema_name, table_name`;

const ofTables = (parts: string): string =>
  `SELECT table_id, tabschema, tabname, p.* FROM (${TABLE_OBJECTS}) AS t
  JOIN (${parts}) AS p ON p.schema_name = tabschema AND p.table_name = tabname`;

export const COLUMN_OBJECTS = ofTables(
  `SELECT schema_name, table_name, column_name AS object_key, column_name AS colname FROM duckdb_columns() WHERE ${HERE}`,
);

/** The indexes behind key constraints are listed apart from the others. Keys are expressions. */
const INDEXES = `
  SELECT *, schema_name AS indschema, indname || ' ' || array_to_string(keys, ', ') AS object_key FROM (
    SELECT schema_name, table_name, index_name AS indname, CAST(expressions AS VARCHAR[]) AS keys
    FROM duckdb_indexes() WHERE ${HERE}
    UNION ALL
    SELECT schema_name, table_name, constraint_name,
      ['"' || replace(name, '"', '""') || '"' FOR name IN constraint_column_names]
    FROM duckdb_constraints() WHERE ${HERE} AND constraint_type IN ('PRIMARY KEY', 'UNIQUE'))`;

export const INDEX_OBJECTS = ofTables(INDEXES);

const WIDTHS: readonly [RegExp, number][] = [
  [/^(BOOLEAN|U?TINYINT)$/, 1],
  [/^(U?SMALLINT|DECIMAL\([1-4],\d+\))$/, 2],
  [/^(U?INTEGER|FLOAT|DATE|DECIMAL\([5-9],\d+\))$/, 4],
  [/^(U?BIGINT|DOUBLE|TIME[A-Z_ ]*|DECIMAL\(1[0-8],\d+\))$/, 8],
  [/^(U?HUGEINT|UUID|INTERVAL|DECIMAL\(\d+,\d+\))$/, 16],
];

function describeColumn(name: string, nativeType: string): StoredColumn {
  const value = dialect.identifier(name);
  const { kind } = dataTypeOf(nativeType);
  const bytes = nativeType === 'BLOB' ? `octet_length(${value})` : `strlen(CAST(${value} AS VARCHAR))`;
  const width = WIDTHS.find(([pattern]) => pattern.test(nativeType))?.[1] ?? bytes;
  const ordered = ['decimal', 'float', 'date', 'time', 'timestamp'].includes(kind) ? 'other' : undefined;
  return { name, key: name, nativeType, value, width, scale: kind === 'integer' ? kind : ordered };
}

function describeIndex([name, key, keyList]: Value[], columns: readonly StoredColumn[]): StoredIndex {
  const keys = (keyList as Value[]).map(String);
  const columnOf = (sql: string): StoredColumn | undefined =>
    columns.find((column) => [column.name, column.value].some((form) => form.toLowerCase() === sql.toLowerCase()));
  return {
    name: String(name),
    key: String(key),
    columns: keys.flatMap((sql) => columnOf(sql)?.name ?? []),
    expressions: keys.filter((sql) => !columnOf(sql)),
  };
}

export function duckDbTables(engine: Engine): TableAccess {
  const refOf = ([catalog, schema, name]: Value[]): TableRef => ({
    catalog: String(catalog),
    schema: String(schema),
    name: String(name),
  });
  const within = (schema?: SchemaRef): string => (schema ? `schema_name = ${dialect.text(schema.schema)}` : 'true');
  const access: TableAccess = {
    async list(schema) {
      const rows = await engine.query(`SELECT database_name, schema_name, table_name FROM duckdb_tables()
        WHERE ${HERE} AND ${within(schema)} ORDER BY 2, 3`);
      return rows.map(refOf);
    },
    async indexes(schema) {
      const rows = await engine.query(
        `SELECT current_database(), schema_name, table_name, indname FROM (${INDEXES}) WHERE ${within(schema)}`,
      );
      return rows.map((row) => ({ name: String(row[3]), table: refOf(row) }));
    },
    async describe(table): Promise<StoredTable> {
      const [schema, name] = [table.schema, table.name].map(dialect.text);
      const columns = (await engine.catalog.columns(table)).map((each) => describeColumn(each.name, each.nativeType));
      const [[id]] = await engine.query(
        `SELECT table_id FROM (${TABLE_OBJECTS}) WHERE tabschema = ${schema} AND tabname = ${name}`,
      );
      const indexes = await engine.query(
        `SELECT indname, object_key, keys FROM (${INDEXES}) WHERE ${within(table)} AND table_name = ${name} ORDER BY 1`,
      );
      return {
        ...table,
        id: String(id),
        columns,
        indexes: indexes.map((row) => describeIndex(row, columns)),
        partitions: [],
      };
    },
    async rows(table, sample) {
      if (!sample) return dialect.table(table);
      const method = sample.blocks ? 'system' : 'bernoulli';
      return `${dialect.table(table)} TABLESAMPLE ${method}(${sample.percent.toFixed(9)} PERCENT) REPEATABLE (${sample.seed ?? 1})`;
    },
    countDistinct: (value) => `count(DISTINCT ${value})`,
    frequencies: async (table, keys, sample) => spectraOf(engine, await access.rows(table, sample), keys),
  };
  return access;
}
