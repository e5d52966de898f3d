import { userInfo } from 'node:os';
import type { Catalog, MarkedView, UpdateTarget } from '../engine.js';
import type { ColumnDefinition, Relation, SchemaRef, TableColumn, TableRef, Value } from '../types.js';
import { duckDbDialect as dialect } from './dialect.js';
import { duckDbObjects } from './objects.js';
import { traceView } from './simple-views.js';
import { dataTypeOf } from './types.js';

const PLAIN_TYPE = /^[A-Z_ ]+(\(\d+(,\d+)?\))?$/;
const FILE_ENDINGS = ['', '.wal', '.wal.checkpoint', '.wal.recovery', '.checkpoint.wal', '.tmp'];
const ENUM_TYPE = /^ENUM\('(?:[^']|''|', ')*'\)$/;

export class DuckDbCatalog implements Catalog {
  readonly objects = duckDbObjects((sql) => this.query(sql));

  constructor(private readonly query: (sql: string) => Promise<Value[][]>) {}

  schemas(): Promise<SchemaRef[]> {
    return this.schemaRefs(
      'SELECT database_name, schema_name FROM duckdb_schemas() WHERE database_name = current_database() ORDER BY 2',
    );
  }

  async attachedSchemas(): Promise<Required<SchemaRef>[]> {
    return this.schemaRefs(
      "SELECT database_name, schema_name FROM duckdb_schemas() WHERE database_name NOT IN ('system', 'temp') ORDER BY 1, 2",
    );
  }

  /** The functions are named in full, since a user's macro could take their place. */
  async ownFiles(): Promise<string[]> {
    const rows = await this.query(`
      SELECT path, true FROM system.main.duckdb_databases() WHERE path IS NOT NULL
      UNION ALL SELECT value, false FROM system.main.duckdb_settings() WHERE name = 'temp_directory' AND value <> ''`);
    return rows.flatMap(([path, isDatabase]) => (isDatabase ? FILE_ENDINGS : ['']).map((ending) => `${path}${ending}`));
  }

  searchPath(): Promise<SchemaRef[]> {
    return this.schemaRefs(`
      SELECT database_name, schema_name FROM duckdb_schemas()
      WHERE in_search_path(database_name, schema_name) AND database_name <> 'system'
      ORDER BY database_name <> 'temp', list_position(current_schemas(false), schema_name) NULLS LAST`);
  }

  async productVersion(): Promise<string> {
    return String((await this.query("SELECT 'DuckDB ' || ltrim(library_version, 'v') FROM pragma_version()"))[0][0]);
  }

  async currentSchema(): Promise<SchemaRef> {
    return (await this.schemaRefs('SELECT current_database(), current_schema()'))[0];
  }

  async relations({ catalog, schema }: SchemaRef): Promise<Relation[]> {
    const here = `database_name = ${dialect.text(catalog ?? '')} AND schema_name = ${dialect.text(schema)} AND NOT internal`;
    const rows = await this.query(`
      SELECT table_name, false FROM duckdb_tables() WHERE ${here}
      UNION ALL SELECT view_name, true FROM duckdb_views() WHERE ${here} ORDER BY 1`);
    return rows.map(([name, isView]) => ({ catalog, schema, name: String(name), isView: isView === true }));
  }

  async columns(table: TableRef): Promise<TableColumn[]> {
    const rows = await this.query(`DESCRIBE SELECT * FROM ${dialect.table(table)}`);
    return rows.map(([name, type]) => ({
      name: String(name),
      type: dataTypeOf(String(type)),
      nativeType: String(type),
    }));
  }

  async definitions({ catalog, schema }: SchemaRef, table?: string): Promise<ColumnDefinition[]> {
    const here = `database_name = ${dialect.text(catalog ?? '')} AND schema_name = ${dialect.text(schema)}
      ${table === undefined ? '' : `AND table_name = ${dialect.text(table)}`}`;
    // The catalog shows a computed column's formula as its default. Only the table's SQL tells them apart.
    const rows = await this.query(`
      SELECT table_name, column_name, data_type, is_nullable, column_default, list_position(key, column_name),
        contains(sql, ' GENERATED ALWAYS AS(' || column_default) OR contains(sql, ' GENERATED ALWAYS AS(' || regexp_extract(column_default, '^CAST\\((.*) AS ', 1) || ')')
      FROM (FROM duckdb_columns() WHERE ${here} AND NOT internal)
      LEFT JOIN (SELECT table_name, sql FROM duckdb_tables() WHERE ${here}) USING (table_name)
      LEFT JOIN (
        SELECT table_name, constraint_column_names AS key FROM duckdb_constraints()
        WHERE ${here} AND constraint_type = 'PRIMARY KEY'
      ) USING (table_name)
      ORDER BY table_name, column_index`);
    return rows.map(([owner, name, type, nullable, fallback, keyPosition, isComputed]) => ({
      table: String(owner),
      name: String(name),
      type: dataTypeOf(String(type)),
      nativeType: String(type),
      nullable: nullable === true,
      fallback: fallback === null ? undefined : String(fallback),
      identity: String(fallback).startsWith('nextval(') ? 'default' : undefined,
      isComputed: isComputed === true,
      keyPosition: Number(keyPosition) || undefined,
    }));
  }

  async viewsMarked({ catalog }: SchemaRef, mark: string): Promise<MarkedView[]> {
    const rows = await this.query(`
      SELECT schema_name, view_name, regexp_extract(sql, ${dialect.text(`${mark}([0-9a-f]+)`)}, 1) AS found FROM duckdb_views()
      WHERE database_name = ${dialect.text(catalog ?? '')} AND NOT internal AND found <> '' ORDER BY 1, 2`);
    return rows
      .map((row) => row.map(String))
      .map(([schema, name, digits]) => ({ catalog, schema, name, digits, isOurs: true }));
  }

  async resolveType(nativeType: string): Promise<string | undefined> {
    const known = PLAIN_TYPE.test(nativeType) && dataTypeOf(nativeType).kind !== 'other';
    return known || nativeType === 'INTERVAL' || ENUM_TYPE.test(nativeType) ? nativeType : undefined;
  }

  async hasRoutine(name: string, schema?: string, kind?: 'function'): Promise<boolean> {
    const inReach = schema
      ? `${dialect.text(schema)} IN (upper(schema_name), upper(database_name))`
      : 'in_search_path(database_name, schema_name)';
    const found = await this.query(`
      SELECT 1 FROM duckdb_functions()
      WHERE upper(function_name) = upper(${dialect.text(name)}) AND function_type IN (${kind ? "'scalar', 'aggregate'" : "'table', 'table_macro'"}, 'macro')
        AND ${inReach}`);
    return found.length > 0;
  }

  async updateTargetOf(view: TableRef): Promise<UpdateTarget | undefined> {
    const [[definition]] = await this.query(`
      SELECT sql FROM duckdb_views() WHERE database_name = ${dialect.text(view.catalog ?? '')}
        AND schema_name = ${dialect.text(view.schema)} AND view_name = ${dialect.text(view.name)}`);
    return traceView(this, view, String(definition));
  }

  /** DuckDB has no users of its own. */
  async currentUser(): Promise<string> {
    try {
      return userInfo().username;
    } catch {
      return 'duckdb';
    }
  }

  private async schemaRefs(sql: string): Promise<Required<SchemaRef>[]> {
    return (await this.query(sql)).map(([catalog, schema]) => ({ catalog: String(catalog), schema: String(schema) }));
  }
}
