import { listOf, suggestion } from '../base/wording.js';
import type { Output } from '../columns/outputs.js';
import type { Engine } from '../engines/engine.js';
import type { TableColumn, TableRef } from '../engines/types.js';
import { matchName, parseName, plainName, showIdentifier } from '../sql/names.js';
import { badOption } from './check-options.js';
import type { LoadOptions } from './options.js';
import { type FileSource, invalidFile, type LoadContext } from './source.js';
import type { TypedColumn } from './types/typed-columns.js';
import { insertInBatches, selectOf, type TypedRows } from './write.js';

/** The table that rows are added to. */
export interface ExistingTable {
  readonly table: TableRef;
  readonly columns: readonly TableColumn[];
}

/** Nothing if the load makes a new table. */
export async function existingTable(
  engine: Engine,
  { replaces }: Output,
  { append, id }: LoadOptions,
): Promise<ExistingTable | undefined> {
  if (!append || !replaces) return undefined;
  if (replaces.isView) throw badOption('append', `${showIdentifier(replaces.name)} is a view. Name a table.`);
  const columns = await engine.catalog.columns(replaces);
  const numbered = id === undefined ? undefined : matchName(parseName(id, '--id'), columns);
  if (numbered && numbered.type.kind !== 'integer') {
    throw badOption(
      'id',
      `${showIdentifier(numbered.name)} is ${numbered.type.name} in the table, so it cannot number rows.`,
    );
  }
  return { table: replaces, columns };
}

/** A file with no header fills the table's columns in order. */
export function namedByPosition(
  source: FileSource,
  { table, columns }: ExistingTable,
  { options }: LoadContext,
): FileSource {
  const id = options.id === undefined ? undefined : matchName(parseName(options.id, '--id'), columns);
  const filled = columns.filter((column) => column !== id);
  if (filled.length !== source.columns.length) {
    throw invalidFile(
      `With no header it needs a cell for each of the ${filled.length} columns of ${showIdentifier(table.name)}, but it has ${source.columns.length}.`,
    );
  }
  return { ...source, columns: source.columns.map((column, index) => ({ ...column, name: filled[index].name })) };
}

/** The file's columns under the table's names for them. */
export function matchColumns(
  columns: readonly TypedColumn[],
  existing: ExistingTable,
  loading: LoadContext,
): TypedColumn[] {
  const shown = showIdentifier(existing.table.name);
  const names = existing.columns.map(({ name }) => name);
  const matched = columns.map((column) => {
    const target = matchName(plainName(column.name), existing.columns);
    if (target) return { ...column, name: target.name };
    const hint = suggestion(column.name, names) || ` Its columns are ${listOf(names.map(showIdentifier))}.`;
    throw invalidFile(`The table ${shown} has no column ${showIdentifier(column.name)}.${hint}`);
  });
  const absent = names.filter((name) => !matched.some((column) => column.name === name));
  if (absent.length > 0) {
    loading.notice(
      `The file lacks ${listOf(absent.map(showIdentifier))}, so the new rows have the table's default there, or NULL.`,
    );
  }
  return matched;
}

/** Gives the number of rows added. It must run inside `atomically`. */
export async function appendRows(
  engine: Engine,
  { table }: ExistingTable,
  read: TypedRows,
  { loading, direct }: { loading: LoadContext; direct: boolean | undefined },
): Promise<number> {
  const { dialect } = engine;
  const contents = loading.options.id === undefined ? read : await numberedOn(engine, table, read);
  const insert = `INSERT INTO ${dialect.table(table)} (${contents.columns.map(({ name }) => dialect.identifier(name)).join(', ')})`;
  if (direct) return Number((await engine.query(`${insert} ${selectOf(contents)}`))[0][0]);
  if (!engine.readsFile) return insertInBatches(engine, table, contents, loading);

  // DuckDB takes batches only for all of a table's columns, in their order.
  const work = await engine.createWorkTable(table, contents.columns);
  const count = await insertInBatches(engine, work, contents, loading);
  await engine.query(`${insert} SELECT * FROM ${dialect.table(work)}`);
  await engine.drop(work);
  return count;
}

/** Makes the first column, which numbers the rows, go on from the table's highest number. */
async function numberedOn(
  engine: Engine,
  table: TableRef,
  { from, columns: [id, ...others] }: TypedRows,
): Promise<TypedRows> {
  const { dialect } = engine;
  const [[highest]] = await engine.query(`SELECT max(${dialect.identifier(id.name)}) FROM ${dialect.table(table)}`);
  return { from, columns: [{ ...id, sql: `${id.sql} + ${BigInt(String(highest ?? 0))}` }, ...others] };
}
