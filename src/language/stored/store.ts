// Each routine is one row in a table of its own, in its schema. So the engine's rules say who may create, change and
// drop it, and it is dumped, restored and dropped with its schema.
import { createHash } from 'node:crypto';
import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import { columnsOf, INTEGER, type SchemaRef, type TableRef, VARCHAR } from '../../engines/types.js';
import { plainName } from '../../sql/names.js';

const FORMAT = 1;
const PREFIX = 'espalier_routine_';
const COLUMNS = columnsOf({ format_version: INTEGER, routine_type: VARCHAR, source: VARCHAR, creator: VARCHAR });

export interface StoredSource {
  readonly table: TableRef;
  /** The CREATE statement as it was given, which may be wrapped. */
  readonly text: string;
  readonly owner: string;
}

const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Routines' names match in any case. One that would not fit a table's name is replaced by its digest. */
export function tableNameFor(routine: string): string {
  const name = routine.toUpperCase();
  return PREFIX + (/^\w{1,40}$/.test(name) ? name.toLowerCase() : digestOf(name).slice(0, 41));
}

export async function routineTablesIn({ catalog }: Engine, schema: SchemaRef): Promise<TableRef[]> {
  const relations = await catalog.relations(schema);
  return relations.filter(({ name, isView }) => !isView && name.startsWith(PREFIX));
}

export const selectSource = ({ dialect }: Engine, table: TableRef): string =>
  `SELECT format_version, source, creator FROM ${dialect.table(table)}`;

export async function readSource(engine: Engine, table: TableRef): Promise<StoredSource> {
  const rows = await engine.query(selectSource(engine, table));
  const [[format, text, creator] = []] = rows;
  const place = `${table.schema}.${table.name}`;
  if (Number(format) > FORMAT) {
    throw new EspalierError(
      'NEWER_FORMAT',
      `The routine in ${place} has format ${format}. Upgrade Espalier to use it.`,
    );
  }
  const seal = await engine.nativeRoutines?.sealOf(table);
  if (rows.length !== 1 || typeof text !== 'string' || (seal && seal.digest !== digestOf(text))) {
    const message = `The table ${place} no longer holds the routine that its owner created. The owner can mend it with CREATE OR REPLACE.`;
    throw new EspalierError('PERMISSION_DENIED', message);
  }
  return { table, text, owner: seal?.owner ?? String(creator) };
}

/** Call within a transaction. A table that exists is kept where the engine allows, and with it its grants. */
export async function writeSource(
  engine: Engine,
  table: TableRef,
  { type, text }: { readonly type: string; readonly text: string },
  exists: boolean,
): Promise<void> {
  const isKept = exists && engine.capabilities.updates;
  if (exists && !isKept) await dropSource(engine, table);
  if (!isKept) await engine.createTable(table, COLUMNS);
  await engine.nativeRoutines?.seal(table, digestOf(text));
  await engine.allowRowChanges?.(table);
  if (isKept) await engine.query(`DELETE FROM ${engine.dialect.table(table)}`);
  await engine.insert(table, COLUMNS, [[FORMAT, type, text, await engine.catalog.currentUser()]]);
  // As with PostgreSQL's own routines, anyone who can use the schema may call it.
  if (!exists) {
    await engine.changeRights?.({
      verb: 'grant',
      tables: [table],
      privileges: ['select'],
      grantees: [plainName('PUBLIC')],
    });
  }
}

export function dropSource(engine: Engine, table: TableRef): Promise<void> {
  return engine.drop({ ...table, isView: false });
}

/** PROCEDURE or FUNCTION. It reads no source, so that a damaged routine can be replaced or dropped. */
export async function typeIn(engine: Engine, table: TableRef): Promise<string | undefined> {
  const [[type] = []] = await engine.query(`SELECT routine_type FROM ${engine.dialect.table(table)}`);
  return type === 'PROCEDURE' || type === 'FUNCTION' ? type : undefined;
}
