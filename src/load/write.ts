import { type Output, writeOutput, writeQuery } from '../columns/outputs.js';
import { duckDbDialect } from '../engines/duckdb/dialect.js';
import type { Engine } from '../engines/engine.js';
import { portableType, type TableRef, VARCHAR } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';
import { invalidFile, type LoadContext } from './source.js';
import type { TypedColumn } from './types/typed-columns.js';

const CELLS_PER_BATCH = 100_000;

export interface TypedRows {
  readonly from: string;
  readonly columns: readonly TypedColumn[];
}

export function selectOf({ from, columns }: TypedRows): string {
  return `SELECT ${columns.map(({ name, sql }) => `${sql} AS ${duckDbDialect.identifier(name)}`).join(', ')} FROM ${from}`;
}

/** For an engine that reads the file itself. Gives the number of rows. */
export function writeDirectly(engine: Engine, output: Output, contents: TypedRows): Promise<number> {
  return writeQuery(engine, output, selectOf(contents));
}

/** For any other. Only one batch of rows is in memory at a time. */
export function writeInBatches(
  engine: Engine,
  output: Output,
  contents: TypedRows,
  loading: LoadContext,
): Promise<number> {
  return writeOutput(engine, output, async (table) => {
    await engine.createTable(table, contents.columns);
    return insertInBatches(engine, table, contents, loading);
  });
}

export async function insertInBatches(
  engine: Engine,
  table: TableRef,
  contents: TypedRows,
  loading: LoadContext,
): Promise<number> {
  const { columns } = contents;
  const [[expected]] = await loading.reader.query(`SELECT count(*) FROM ${contents.from}`);
  let count = 0;
  for await (const rows of loading.reader.batches(selectOf(contents), CELLS_PER_BATCH / columns.length)) {
    await engine.insert(table, columns, rows);
    count += rows.length;
    loading.progress('writing', count / Number(expected));
  }
  // DuckDB ends a stream that fails without a word.
  if (count !== expected) throw invalidFile(`Only ${count} of the file's ${expected} rows can be read. Get it again.`);
  return count;
}

/** The column in a type that every engine has. */
export function portable(column: TypedColumn, loading: LoadContext): TypedColumn {
  const { name, type, sql } = column;
  if (portableType(type.name)) return column;
  const isNested = type.kind === 'composite' && type.name !== 'BLOB';
  loading.notice(
    `Column ${showIdentifier(name)} is stored as ${isNested ? 'JSON ' : ''}text, for want of ${type.name}.`,
  );
  return { name, type: VARCHAR, sql: `CAST(${isNested ? `to_json(${sql})` : sql} AS VARCHAR)` };
}
