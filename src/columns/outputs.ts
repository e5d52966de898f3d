import type { Dialect } from '../engines/dialect.js';
import type { Engine, QueryShape } from '../engines/engine.js';
import type { Cell, Column, Relation, TableRef } from '../engines/types.js';
import { errorAbout, matchName, type Name, type QualifiedName, showIdentifier } from '../sql/names.js';
import { inDialect, respelled, type Spellings } from './name-case.js';
import { findSchema, sameTable } from './tables.js';

/** A table that a call will write once its work is done. */
export interface Output {
  readonly table: TableRef;
  /** What it takes the place of. */
  readonly replaces?: Relation;
}

export interface TableData {
  readonly columns: readonly Column[];
  readonly rows: Iterable<readonly Cell[]>;
  /** For a writer that settles the case of the names in its rows itself. Otherwise the connection's dialect does. */
  readonly spellings?: Spellings;
}

export interface OutputRules {
  readonly replace: boolean;
  /** The key that overwrites, in a routine whose `replace` means something else. */
  readonly replaceKey?: string;
  /** What the call reads, which it must not replace. */
  readonly reads: readonly TableRef[];
  /** What else the call writes. */
  readonly writes?: readonly TableRef[];
}

/** Where a new object of that name goes, and the spelling it gets. */
export async function placeFor(engine: Engine, { schema, name }: QualifiedName): Promise<TableRef> {
  const home = schema ? await findSchema(engine, schema) : await engine.catalog.currentSchema();
  return { ...home, name: name.quoted ? name.text : engine.dialect.fold(name.text) };
}

/** What a new table of that name would collide with. */
export function occupant<Named extends TableRef>(
  dialect: Dialect,
  name: Name,
  present: readonly Named[],
): Named | undefined {
  return matchName({ ...name, quoted: name.quoted && dialect.caseSensitive }, present);
}

/** Checks, before any work, that the table can be written. */
export async function planOutput(engine: Engine, wanted: QualifiedName, rules: OutputRules): Promise<Output> {
  const { dialect } = engine;
  const { name } = wanted;
  const table = await placeFor(engine, wanted);
  const shown = showIdentifier(table.name);
  if (Buffer.byteLength(table.name) > dialect.longestName) {
    throw errorAbout(name, 'LIMIT_EXCEEDED', `A table name can have at most ${dialect.longestName} bytes here.`);
  }
  const siblings = (rules.writes ?? []).filter((other) => sameTable({ ...other, name: table.name }, table));
  if (occupant(dialect, name, siblings)) {
    throw errorAbout(name, 'INVALID_PARAMETER', `This call already writes ${shown}. Give each output its own name.`);
  }
  const replaces = occupant(dialect, name, await engine.catalog.relations(table));
  if (replaces && rules.reads.some((read) => sameTable(read, replaces))) {
    throw errorAbout(
      name,
      'INVALID_PARAMETER',
      `${shown} is an input of this call and cannot be replaced. Choose another name.`,
    );
  }
  if (replaces && !rules.replace) {
    throw errorAbout(
      name,
      'TABLE_EXISTS',
      `${shown} already exists. Choose another name, or add ${rules.replaceKey ?? 'replace'}=true.`,
    );
  }
  return { table, replaces };
}

/** `expression AS name` for a column of an output table. */
export function outputColumn(dialect: Dialect, name: string, sql: string): string {
  return `${sql} AS ${dialect.identifier(dialect.fold(name))}`;
}

/** Has `create` make the output, in place of what it replaces. `create` must use the name that it is given. */
export async function writeOutput<Result>(
  engine: Engine,
  { table, replaces }: Output,
  create: (at: TableRef) => Promise<Result>,
  isView = false,
): Promise<Result> {
  if (replaces && engine.replace) return engine.replace(replaces, { place: table, isView, create });
  if (replaces) await engine.drop(replaces);
  return create(table);
}

/** Gives the number of rows written. */
export function writeQuery(engine: Engine, output: Output, select: string, shape?: QueryShape): Promise<number> {
  return writeOutput(engine, output, (table) => engine.createTableAs(table, select, shape));
}

export function rowsToWrite(engine: Engine, { columns, rows, spellings }: TableData): Iterable<readonly Cell[]> {
  if (!spellings) return inDialect(engine, columns, rows);
  return spellings.size > 0 ? respelled(columns, rows, spellings) : rows;
}

export function writeRows(engine: Engine, output: Output, data: TableData): Promise<void> {
  const columns = foldedColumns(engine.dialect, data.columns);
  return writeOutput(engine, output, async (table) => {
    await engine.createTable(table, columns);
    await engine.insert(table, columns, rowsToWrite(engine, data));
  });
}

export function foldedColumns(dialect: Dialect, columns: readonly Column[]): Column[] {
  return columns.map(({ name, type }) => ({ name: dialect.fold(name), type }));
}
