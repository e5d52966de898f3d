import { asEspalierError } from '../base/errors.js';
import { listOf, suggestion } from '../base/wording.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import type { Relation, SchemaRef, TableColumn, TableRef } from '../engines/types.js';
import { QUERY_KEY } from '../sql/bracketed-query.js';
import {
  errorAbout,
  matchName,
  type Name,
  plainName,
  type QualifiedName,
  type SchemaName,
  showIdentifier,
  showName,
  showQualifiedName,
} from '../sql/names.js';
import { findDeclaredTable } from './declared-tables.js';
import { copiesHeld, heldRows } from './held-rows.js';
import { QUERY_RESULT, tableAsSubject } from './shown-table.js';

/** A table or view that a call reads. */
export interface Table extends Relation {
  readonly columns: readonly TableColumn[];
  /** As the user named it. */
  readonly written: Name;
  /** Set if it is the result of a query, which exists only for the call. */
  readonly query?: string;
  /** The work table in which the call reads its rows, if it has copied them. */
  readonly heldIn?: Relation;
  /** The columns that the copy has beside the table's own. */
  readonly addedIds?: readonly string[];
}

const byName = (schemas: readonly SchemaRef[]) => schemas.map((ref) => ({ ref, name: ref.schema }));

function schemaAmong(schemas: readonly SchemaRef[], name: Name): SchemaRef {
  const found = matchName(name, byName(schemas));
  if (found) return found.ref;
  const names = schemas.map(({ schema }) => schema);
  const hint = suggestion(name.text, names) || ' Create it, or quote a name that has a dot in it.';
  throw errorAbout(name, 'SCHEMA_NOT_FOUND', `There is no schema ${showName(name)}.${hint}`);
}

/** A schema of the current database. */
export async function findLocalSchema(engine: Engine, name: Name): Promise<SchemaRef> {
  return schemaAmong(await engine.catalog.schemas(), name);
}

/** As in DuckDB's SQL, the name of an attached database stands for its schema `main`. A schema of that name wins. */
export async function findSchema(engine: Engine, name: SchemaName): Promise<SchemaRef> {
  if (name.catalog) {
    const schemas = await schemasOfDatabase(engine, name.catalog);
    if (schemas.length > 0) return schemaAmong(schemas, name);
    const message = `No database ${showName(name.catalog)} is attached. Write schema.name, and quote a name that has dots in it.`;
    throw errorAbout(name, 'INVALID_PARAMETER', message);
  }
  const local = await engine.catalog.schemas();
  const attached = matchName(name, byName(local)) ? [] : await schemasOfDatabase(engine, name);
  return attached.find(({ schema }) => schema === 'main') ?? schemaAmong(local, name);
}

async function schemasOfDatabase(engine: Engine, name: Name): Promise<SchemaRef[]> {
  const schemas = (await engine.catalog.attachedSchemas?.()) ?? [];
  const databases = [...new Set(schemas.map(({ catalog }) => catalog))].map((catalog) => ({ name: catalog }));
  const found = matchName(name, databases);
  return schemas.filter(({ catalog }) => catalog === found?.name);
}

/** The schemas that a name is looked for in, in order. */
export async function schemasToSearch(engine: Engine, { schema }: QualifiedName): Promise<SchemaRef[]> {
  return schema ? [await findSchema(engine, schema)] : engine.catalog.searchPath();
}

export async function findTable(engine: Engine, wanted: QualifiedName): Promise<Table> {
  const table = await (wanted.query ? resultOf(engine, wanted.query, wanted.name) : findNamedTable(engine, wanted));
  return { ...latestCopy(engine, table), written: table.written };
}

/** Once a call has given a table ids, all its steps read that copy. */
export function latestCopy(engine: Engine, table: Table): Table {
  return copiesHeld(engine).findLast((copy) => sameTable(copy, table) && copy.query === table.query) ?? table;
}

/** A query runs once for a call, since a second run might give other rows. */
async function resultOf(engine: Engine, query: string, written: Name): Promise<Table> {
  const { queries } = heldRows(engine);
  const known = queries.get(query);
  if (known) return known;
  const heldIn = await engine
    .holdQuery(query)
    .catch((error) => Promise.reject(asEspalierError(error).within(QUERY_KEY)));
  const table = {
    ...heldIn,
    name: QUERY_RESULT,
    columns: await engine.catalog.columns(heldIn),
    written,
    query,
    heldIn,
  };
  queries.set(query, table);
  return table;
}

/** For work that outlasts the call, or changes the table. */
export function refuseQuery({ name, query }: QualifiedName, reason: string): void {
  if (query) throw errorAbout(name, 'INVALID_PARAMETER', reason);
}

async function findNamedTable(engine: Engine, wanted: QualifiedName): Promise<Table> {
  const declared = wanted.schema?.text.toUpperCase() === 'SESSION' && (await findDeclaredTable(engine, wanted.name));
  if (declared) return { ...declared, columns: await engine.catalog.columns(declared), written: wanted.name };
  let seen: string[] = [];
  for (const schema of await schemasToSearch(engine, wanted)) {
    const relations = await engine.catalog.relations(schema);
    const found = matchName(wanted.name, relations);
    if (found) return { ...found, columns: await engine.catalog.columns(found), written: wanted.name };
    seen = seen.concat(relations.map(({ name }) => showIdentifier(name)));
  }
  const hint =
    (/^(select|with)\s/i.test(wanted.name.text) && ` Put a query in brackets, as in ${QUERY_KEY}=(SELECT ...).`) ||
    suggestion(wanted.name.text, seen) ||
    (seen.length > 0 ? ` There ${seen.length > 1 ? 'are' : 'is'} ${listOf(seen)}.` : '');
  throw errorAbout(wanted.name, 'TABLE_NOT_FOUND', `There is no table or view ${showQualifiedName(wanted)}.${hint}`);
}

export function findColumn(table: Table, name: Name): TableColumn {
  const found = matchName(name, table.columns);
  if (found) return found;
  const names = table.columns.map((column) => showIdentifier(column.name));
  const hint = suggestion(name.text, names) || ` Its columns are ${listOf(names)}.`;
  throw errorAbout(name, 'COLUMN_NOT_FOUND', `${tableAsSubject(table)} has no column ${showName(name)}.${hint}`);
}

/** A column that the table must have under a name that the user did not write. `need` says why, for the error. */
export function requireColumn(table: Table, name: string, need = table.written.origin): TableColumn {
  return findColumn(table, { ...plainName(name), origin: need });
}

export function optionalColumn(table: Table, name: string): TableColumn | undefined {
  return matchName(plainName(name), table.columns);
}

export function sameTable(a: TableRef, b: TableRef): boolean {
  return a.catalog === b.catalog && a.schema === b.schema && a.name === b.name;
}

/** Our queries call the table that they read `t`. */
export function fromTable(dialect: Dialect, table: TableRef & Pick<Table, 'heldIn'>, alias = 't'): string {
  return `${dialect.table(table.heldIn ?? table)} AS ${alias}`;
}

/** An empty alias leaves the column unqualified. */
export function columnSql(dialect: Dialect, column: TableColumn, alias = 't'): string {
  return `${alias && `${alias}.`}${dialect.identifier(column.name)}`;
}
