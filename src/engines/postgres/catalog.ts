import { EspalierError } from '../../base/errors.js';
import { showIdentifier } from '../../sql/names.js';
import type { Catalog, MarkedView, UpdateTarget } from '../engine.js';
import type { ColumnDefinition, Relation, SchemaRef, TableColumn, TableRef, Value } from '../types.js';
import { postgresDialect as dialect } from './dialect.js';
import { postgresObjects } from './objects.js';
import { type TypeDirectory, withoutModifier } from './types.js';

/**
 * A worker sets these to its caller's search path and temporary schema. The server would leave out what the worker may
 * not use, and a name would then quietly mean another table than it does to the caller.
 */
export const CALLER_SCHEMAS = 'espalier.caller_schemas';
export const CALLER_TEMPORARY_SCHEMA = 'espalier.caller_temporary_schema';
/** The role for which a worker's connection acts. */
export const CALLER_ROLE = 'espalier.caller_role';
/** `true` if that caller did not log in as the worker's own role, or has set another. */
export const SERVES_ANOTHER = 'espalier.serves_another';

/** The server's alias for the session's own temporary schema, which need not exist yet. */
export const TEMPORARY = 'pg_temp';

const PATH = `
  SELECT name FROM unnest(coalesce(
    nullif(current_setting('${CALLER_SCHEMAS}', true), '')::name[], current_schemas(false)
  )) WITH ORDINALITY AS path (name, position) ORDER BY position`;

const TEMPORARY_SCHEMA = `
  SELECT nspname FROM pg_catalog.pg_namespace
  WHERE oid = coalesce(nullif(current_setting('${CALLER_TEMPORARY_SCHEMA}', true), '')::oid, pg_my_temp_schema())`;

/** Names a type `t` so that it is found whatever the search path. */
const spelling = (modifier: string): string => `
  CASE WHEN t.typnamespace = 'pg_catalog'::regnamespace THEN format_type(t.oid, ${modifier})
  ELSE format('%s.%I', t.typnamespace::regnamespace, t.typname) END`;

const inSchema = (schema: string): string =>
  schema === TEMPORARY
    ? 'c.relnamespace = pg_my_temp_schema()'
    : `c.relnamespace = (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = ${dialect.text(schema)})`;

/** What follows FROM to find the relation, as `c`. Unlike a cast to regclass, it needs no right to the schema. */
export function classOf({ schema, name }: TableRef): string {
  return `pg_catalog.pg_class AS c WHERE ${inSchema(schema)} AND c.relname = ${dialect.text(name)}`;
}

export function temporaryOutOfReach(name: string): EspalierError {
  return new EspalierError(
    'NOT_SUPPORTED',
    `${name} is temporary, and a worker cannot reach the temporary tables of your session. Use an ordinary or UNLOGGED table. The library, which runs on your own connection, has no such limit.`,
  );
}

export class PostgresCatalog implements Catalog {
  readonly objects = postgresObjects((sql) => this.query(sql));

  constructor(
    private readonly query: (sql: string) => Promise<Value[][]>,
    private readonly types: TypeDirectory,
  ) {}

  /** A worker leaves the alias out, since its temporary tables are not its caller's. */
  schemas(): Promise<SchemaRef[]> {
    return this.schemaRefs(`
      SELECT nspname FROM pg_catalog.pg_namespace
      WHERE nspname !~ '^(pg_|information_schema$)' OR oid = pg_my_temp_schema()
      UNION ALL SELECT '${TEMPORARY}' WHERE coalesce(current_setting('${CALLER_SCHEMAS}', true), '') = '' ORDER BY 1`);
  }

  async searchPath(): Promise<SchemaRef[]> {
    return [...(await this.schemaRefs(TEMPORARY_SCHEMA)), ...(await this.schemaRefs(PATH))];
  }

  async productVersion(): Promise<string> {
    return String(
      (await this.query("SELECT 'PostgreSQL ' || split_part(current_setting('server_version'), ' ', 1)"))[0][0],
    );
  }

  async currentSchema(): Promise<SchemaRef> {
    const [first] = await this.schemaRefs(PATH);
    if (first) return first;
    throw new EspalierError(
      'SCHEMA_NOT_FOUND',
      'The search_path names no schema that exists and may be used. Set it, or write the name as schema.name.',
    );
  }

  async relations({ schema }: SchemaRef): Promise<Relation[]> {
    const rows = await this.query(`
      SELECT nspname, relname, relkind IN ('v', 'm')
      FROM pg_catalog.pg_class AS c JOIN pg_catalog.pg_namespace AS n ON n.oid = c.relnamespace
      WHERE ${inSchema(schema)} AND relkind IN ('r', 'p', 'f', 'v', 'm') ORDER BY 2`);
    return rows.map(([home, name, isView]) => ({ schema: String(home), name: String(name), isView: isView === true }));
  }

  async columns(table: TableRef): Promise<TableColumn[]> {
    const rows = await this.query(`
      SELECT attname, atttypid::int8, atttypmod, ${spelling('atttypmod')}
      FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type AS t ON t.oid = atttypid
      WHERE attrelid = ${await this.hold(table)} AND attnum > 0 AND NOT attisdropped ORDER BY attnum`);
    const columns: TableColumn[] = [];
    for (const [name, oid, modifier, nativeType] of rows) {
      const { kind, name: typeName } = await this.types.typeOf(Number(oid), Number(modifier));
      columns.push({ name: String(name), type: { kind, name: typeName }, nativeType: String(nativeType) });
    }
    return columns;
  }

  async definitions({ schema }: SchemaRef, table?: string): Promise<ColumnDefinition[]> {
    const rows = await this.query(`
      SELECT relname, attname, atttypid::int8, atttypmod, ${spelling('atttypmod')}, attnotnull OR typnotnull,
        pg_get_expr(adbin, adrelid), attidentity::text, attgenerated <> '', array_position(conkey, attnum),
        CASE WHEN t.oid IN ('varchar'::regtype, 'bpchar'::regtype) AND atttypmod > 4 THEN atttypmod - 4 END
      FROM pg_catalog.pg_class AS c
      JOIN pg_catalog.pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped
      JOIN pg_catalog.pg_type AS t ON t.oid = atttypid
      LEFT JOIN pg_catalog.pg_attrdef ON adrelid = c.oid AND adnum = attnum
      LEFT JOIN pg_catalog.pg_constraint ON conrelid = c.oid AND contype = 'p'
      WHERE ${inSchema(schema)} AND relkind IN ('r', 'p', 'f', 'v', 'm')
        ${table === undefined ? '' : `AND relname = ${dialect.text(table)}`}
      ORDER BY relname, attnum`);
    const definitions: ColumnDefinition[] = [];
    for (const [owner, name, oid, modifier, nativeType, required, fallback, identity, computed, key, length] of rows) {
      const { kind, name: typeName } = await this.types.typeOf(Number(oid), Number(modifier));
      const isNumbered = identity === 'd' || String(fallback).startsWith('nextval(');
      definitions.push({
        table: String(owner),
        name: String(name),
        type: { kind, name: typeName },
        nativeType: String(nativeType),
        nullable: !required,
        length: Number(length) || undefined,
        fallback: fallback === null ? undefined : String(fallback),
        identity: identity === 'a' ? 'always' : isNumbered ? 'default' : undefined,
        isComputed: computed === true,
        keyPosition: Number(key) || undefined,
      });
    }
    return definitions;
  }

  /** Compares spellings, because parsing a name that is no type would abort the transaction. */
  /** Reading a definition locks the view's tables, so the mark is first looked for among the bytes of its parse tree. */
  async viewsMarked(_beside: SchemaRef, mark: string): Promise<MarkedView[]> {
    const rows = await this.query(`
      SELECT nspname, relname, substring(pg_get_viewdef(c.oid) FROM ${dialect.text(`${mark}([0-9a-f]+)`)}), pg_get_userbyid(relowner) = current_user
      FROM pg_catalog.pg_class AS c JOIN pg_catalog.pg_namespace AS n ON n.oid = relnamespace
      JOIN pg_catalog.pg_rewrite ON ev_class = c.oid
      WHERE relkind = 'v' AND relpersistence <> 't' AND strpos(ev_action::text, '${Buffer.from(mark).join(' ')}') > 0
      ORDER BY 1, 2`);
    return rows.flatMap(([schema, name, digits, isOurs]) =>
      digits === null
        ? []
        : { schema: String(schema), name: String(name), digits: String(digits), isOurs: isOurs === true },
    );
  }

  async resolveType(nativeType: string): Promise<string | undefined> {
    const found = await this.query(`
      SELECT 1 FROM pg_catalog.pg_type AS t
      WHERE typcategory NOT IN ('A', 'C', 'P') AND ${spelling('NULL')} = ${dialect.text(withoutModifier(nativeType))}`);
    return found.length > 0 ? nativeType : undefined;
  }

  /** The procedures in `idax` are the ones that `espalier install` made for our routines. */
  async hasRoutine(name: string, schema?: string, kind?: 'function'): Promise<boolean> {
    // The procedures that we install only wait for a worker.
    const inReach = schema
      ? `upper(nspname) = ${dialect.text(schema)} AND strpos(prosrc, 'idax.espalier_wait') = 0`
      : "nspname <> 'idax' AND pg_function_is_visible(p.oid) AND strpos(prosrc, 'idax.espalier_wait') = 0";
    const found = await this.query(`
      SELECT 1 FROM pg_catalog.pg_proc AS p JOIN pg_catalog.pg_namespace AS n ON n.oid = p.pronamespace
      WHERE upper(proname) = upper(${dialect.text(name)}) AND prokind ${kind ? '<>' : '='} 'p' AND ${inReach}`);
    return found.length > 0;
  }

  async currentUser(): Promise<string> {
    return String((await this.query('SELECT current_user'))[0][0]);
  }

  async generatedColumns(table: TableRef): Promise<string[]> {
    const rows = await this.query(`
      SELECT attname FROM pg_catalog.pg_attribute
      WHERE attrelid = ${await this.hold(table)} AND (attgenerated <> '' OR attidentity = 'a')`);
    return rows.flat().map(String);
  }

  /** The server itself updates through a simple view, and through one that has triggers for it. */
  async updateTargetOf(view: TableRef): Promise<UpdateTarget | undefined> {
    const rows = await this.query(`
      SELECT attname FROM pg_catalog.pg_attribute
      WHERE attrelid = ${await this.hold(view)} AND attnum > 0 AND pg_column_is_updatable(attrelid, attnum, true)`);
    const columns = new Map(rows.map(([name]) => [String(name), String(name)]));
    return columns.size > 0 ? { from: dialect.table(view), columns } : undefined;
  }

  async hasNarrowEncoding(): Promise<boolean> {
    return (await this.query("SELECT getdatabaseencoding() NOT IN ('UTF8', 'SQL_ASCII')"))[0][0] === true;
  }

  /**
   * Locks the table against DDL and gives its OID. DROP and TRUNCATE ignore snapshots: a table that was replaced after
   * ours was taken would read as empty.
   */
  private async hold(table: TableRef): Promise<number> {
    const name = dialect.table(table);
    if (table.schema.startsWith('pg_temp_')) await this.requireOwnSession(table);
    const [[oid] = []] = await this.query(`
      SELECT FROM ${name} LIMIT 0;
      SELECT c.oid::int8 FROM ${classOf(table)} AND c.oid = to_regclass(${dialect.text(name)})
        AND c.relfilenode IN (0, pg_relation_filenode(c.oid))`);
    if (oid) return Number(oid);
    throw new EspalierError('WRITE_CONFLICT', `Another connection replaced ${name} during the call. Try again.`);
  }

  private async requireOwnSession(table: TableRef): Promise<void> {
    const [[isOthers] = []] = await this.query(`SELECT pg_is_other_temp_schema(c.relnamespace) FROM ${classOf(table)}`);
    if (isOthers) throw temporaryOutOfReach(showIdentifier(table.name));
  }

  private async schemaRefs(sql: string): Promise<SchemaRef[]> {
    return (await this.query(sql)).map(([schema]) => ({ schema: String(schema) }));
  }
}
