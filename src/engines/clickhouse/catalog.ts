import type { Catalog, MarkedView } from '../engine.js';
import type { ObjectCatalog } from '../objects.js';
import type { ColumnDefinition, Relation, SchemaRef, TableColumn, TableRef } from '../types.js';
import type { HttpConnection } from './connection.js';
import { text } from './literals.js';
import { bareType, dataTypeOf } from './types.js';

const PLAIN_TYPE =
  /^(U?Int\d+|Float\d+|String|Bool|UUID|IPv[46]|Date(32|Time)?|(FixedString|Decimal|DateTime(64)?)\((\d+(, )?)*('[\w/+-]+')?\))$/;
const ENUM_TYPE = /^Enum(8|16)\(('([^'\\]|\\.)*' = -?\d+(, )?)+\)$/s;

/** What the catalog needs to know of the engine's state. */
export interface CatalogView {
  database(): string;
  relations(schema: string): Promise<Relation[]>;
  table(table: TableRef): string;
}

/** The columns of a table, or of a query in brackets. An EPHEMERAL one exists only in an INSERT, and cannot be read. */
export async function describe(connection: Pick<HttpConnection, 'query'>, source: string): Promise<TableColumn[]> {
  const rows = await connection.query(`DESCRIBE TABLE ${source}`);
  return rows
    .filter(([, , defaultKind]) => defaultKind !== 'EPHEMERAL')
    .map(([name, type]) => ({ name: String(name), type: dataTypeOf(String(type)), nativeType: String(type) }));
}

/** A ClickHouse database is a schema. */
export class ClickHouseCatalog implements Catalog {
  readonly objects: ObjectCatalog = {
    kinds: ['TABLE', 'VIEW'],
    inSchema: async (home) =>
      (await this.relations(home)).map(({ schema, name, isView }) => ({
        kind: isView ? 'VIEW' : 'TABLE',
        schema,
        name,
      })),
  };

  constructor(
    private readonly connection: HttpConnection,
    private readonly view: CatalogView,
  ) {}

  async schemas(): Promise<SchemaRef[]> {
    const rows = await this.connection.query(
      "SELECT name FROM system.databases WHERE lower(name) NOT IN ('system', 'information_schema') ORDER BY name",
    );
    return rows.map(([name]) => ({ schema: String(name) }));
  }

  async searchPath(): Promise<SchemaRef[]> {
    return [await this.currentSchema()];
  }

  async productVersion(): Promise<string> {
    return `ClickHouse ${(await this.connection.query('SELECT version()'))[0][0]}`;
  }

  async currentSchema(): Promise<SchemaRef> {
    return { schema: this.view.database() };
  }

  relations({ schema }: SchemaRef): Promise<Relation[]> {
    return this.view.relations(schema);
  }

  columns(table: TableRef): Promise<TableColumn[]> {
    return describe(this.connection, this.view.table(table));
  }

  /** A primary key here does not keep rows apart, so none is given. */
  async definitions({ schema }: SchemaRef, table?: string): Promise<ColumnDefinition[]> {
    const rows = await this.connection.query(`
      SELECT table, name, type, default_kind, default_expression FROM system.columns
      WHERE database = ${text(schema)} ${table === undefined ? '' : `AND table = ${text(table)}`}
        AND default_kind != 'EPHEMERAL'`);
    return rows.map(([owner, name, type, defaultKind, fallback]) => ({
      table: String(owner),
      name: String(name),
      type: dataTypeOf(String(type)),
      nativeType: String(type),
      nullable: /^(LowCardinality\()?Nullable\(/.test(String(type)),
      fallback: String(fallback) || undefined,
      isComputed: defaultKind === 'MATERIALIZED' || defaultKind === 'ALIAS',
    }));
  }

  async viewsMarked(_beside: SchemaRef, mark: string): Promise<MarkedView[]> {
    const rows = await this.connection.query(`
      SELECT database, name, extract(create_table_query, ${text(`${mark}([0-9a-f]+)`)}) AS found FROM system.tables
      WHERE engine = 'View' AND lower(database) NOT IN ('system', 'information_schema') AND found != ''
      ORDER BY database, name`);
    const views: MarkedView[] = [];
    for (const [schema, name, digits] of rows.map((row) => row.map(String))) {
      // Those that calls are still writing have hidden names.
      const isPublished = (await this.relations({ schema })).some((relation) => relation.name === name);
      if (isPublished) views.push({ schema, name, digits, isOurs: true });
    }
    return views;
  }

  async resolveType(nativeType: string): Promise<string | undefined> {
    const bare = bareType(nativeType);
    if (!PLAIN_TYPE.test(bare) && !ENUM_TYPE.test(bare)) return undefined;
    // A model may come from a newer server, with types that this one lacks.
    const [[known]] = await this.connection.query(
      `SELECT count() FROM system.data_type_families WHERE name = '${/^\w+/.exec(bare)?.[0]}'`,
    );
    return known ? bare : undefined;
  }

  async currentUser(): Promise<string> {
    return this.connection.endpoint.username;
  }
}
