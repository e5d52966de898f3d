import { labelSql } from '../columns/expressions.js';
import type { ColumnMention } from '../columns/incolumn.js';
import { writeRows } from '../columns/outputs.js';
import { mentionedProperties, storedProperties } from '../columns/properties.js';
import { resolveRoles } from '../columns/roles.js';
import { findTable, fromTable, optionalColumn, requireColumn, type Table } from '../columns/tables.js';
import type { Context, Engine } from '../engines/engine.js';
import type { Cell, TableColumn } from '../engines/types.js';
import { errorAbout, type QualifiedName, showIdentifier } from '../sql/names.js';
import { PROPERTIES_LAYOUT } from './column-properties.js';

export interface PropertyChanges {
  readonly intable: QualifiedName;
  readonly colPropertiesTable: QualifiedName;
  readonly incolumn: readonly ColumnMention[];
}

/** New text for some cells of the row that describes one column. */
interface Edit {
  /** The name as the row spells it. */
  readonly name: string;
  readonly isNew: boolean;
  readonly cells: ReadonlyMap<TableColumn, string>;
}

/** Changes types and roles in a properties table, and gives the number of columns whose row changed. */
export async function setColumnProperties(context: Context, request: PropertyChanges): Promise<number> {
  const { engine } = context;
  const { dialect } = engine;
  const table = await findTable(engine, request.intable);
  const { fields, reads } = await resolveRoles(context, table, request);
  const [source] = reads;
  if (source.isView) {
    const message = `${showIdentifier(source.name)} is a view, which cannot be changed. Name a table.`;
    throw errorAbout(source.written, 'INVALID_PARAMETER', message);
  }
  const mentioned = mentionedProperties(table, request.incolumn);
  const { properties: stored } = await storedProperties(engine, table, source);
  const key = optionalColumn(source, 'COLUMNNAME') ?? requireColumn(source, 'NAME');
  const names = (await engine.query(`SELECT ${labelSql(dialect, key)} FROM ${fromTable(dialect, source)}`)).flat();
  const spellings = new Map(names.map((name) => [name !== null && optionalColumn(table, String(name)), String(name)]));

  const edits: Edit[] = [];
  for (const { column, role } of fields) {
    const [said, before] = [mentioned.get(column), stored.get(column)];
    const cells = new Map<TableColumn, string>();
    if (said?.type && said.type !== before?.type) cells.set(requireColumn(source, 'TYPE'), said.type);
    if ((said?.role || before?.role) && role !== before?.role) {
      cells.set(requireColumn(source, 'ROLE'), role);
      if (!said?.role) context.notice(`${showIdentifier(column.name)} was the ${before?.role}, and is now ignored.`);
    }
    if (cells.size > 0) edits.push({ name: spellings.get(column) ?? column.name, isNew: !before, cells });
  }
  if (edits.length > 0) await (engine.capabilities.updates ? updateRows : rewriteTable)(engine, source, key, edits);
  return edits.length;
}

async function updateRows(engine: Engine, source: Table, key: TableColumn, edits: readonly Edit[]): Promise<void> {
  const { dialect } = engine;
  // A properties table that the user made is theirs to configure.
  const names = source.columns.map(({ name }) => name.toUpperCase());
  if (names.join() === Object.keys(PROPERTIES_LAYOUT).join()) await engine.allowRowChanges?.(source);
  for (const { name, isNew, cells } of edits) {
    const written = [...cells, ...(isNew ? [[key, name] as const] : [])];
    const targets = written.map(([column]) => dialect.identifier(column.name));
    const values = written.map(([, text]) => dialect.text(text));
    const assignments = targets.map((column, index) => `${column} = ${values[index]}`);
    await engine.query(
      isNew
        ? `INSERT INTO ${dialect.table(source)} (${targets.join(', ')}) VALUES (${values.join(', ')})`
        : `UPDATE ${fromTable(dialect, source)} SET ${assignments.join(', ')} WHERE ${labelSql(dialect, key)} = ${dialect.text(name)}`,
    );
  }
}

/** The table has only a row for each column, so an engine without UPDATE can be given a new one. */
async function rewriteTable(engine: Engine, source: Table, key: TableColumn, edits: readonly Edit[]): Promise<void> {
  const { columns } = source;
  const rows = (await engine.query(`SELECT * FROM ${engine.dialect.table(source)}`)) as Cell[][];
  for (const { name, cells } of edits) {
    const known = rows.find((row) => row[columns.indexOf(key)] === name);
    const row = known ?? columns.map((column): Cell => (column === key ? name : null));
    for (const [column, text] of cells) row[columns.indexOf(column)] = text;
    if (!known) rows.push(row);
  }
  await writeRows(engine, { table: source, replaces: source }, { columns, rows });
}
