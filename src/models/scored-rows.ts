// What stands before the prediction in an output: the id if there is one, and the input's columns that are kept.

import type { AppendableOutput } from '../columns/append.js';
import { keySql } from '../columns/expressions.js';
import { isAddedId } from '../columns/held-rows.js';
import { type IdentifiedRows, numberedRows } from '../columns/row-ids.js';
import { tableAsSubject } from '../columns/shown-table.js';
import { columnSql, findColumn, fromTable, optionalColumn, type Table } from '../columns/tables.js';
import type { Context, Engine } from '../engines/engine.js';
import type { Relation, TableColumn } from '../engines/types.js';
import { errorAbout, type Name, showIdentifier } from '../sql/names.js';
import type { TableScorer, TrainedModel } from './kind.js';
import { columnOrDefault, hasId } from './model-columns.js';

export interface KeepingKeys {
  readonly id?: Name;
  readonly keep?: readonly Name[];
}

/** Without an id, and with no choice of the caller's, all columns are kept. */
export interface ScoredColumns {
  readonly table: Table;
  readonly id?: TableColumn;
  readonly kept: readonly TableColumn[];
}

export interface KeptRows extends IdentifiedRows {
  /** The output, made to take a SELECT that starts with `id`, and to write the kept columns with it. */
  keeping<Written extends AppendableOutput>(output: Written): Written;
}

const KEY = 'espalier_key';

/** The id is the one that the call names, or else the model's if the table has it. */
export function scoredColumns(context: Context, table: Table, model: TrainedModel, keys: KeepingKeys): ScoredColumns {
  const { idName } = model;
  const id = keys.id || optionalColumn(table, idName) ? columnOrDefault(table, 'id', keys.id, idName) : undefined;
  const chosen = keys.keep?.map((name) => findColumn(table, name));
  const repeated = keys.keep?.find((name, at) => chosen?.indexOf(findColumn(table, name)) !== at);
  if (repeated) throw errorAbout(repeated, 'INVALID_PARAMETER', `${showIdentifier(repeated.text)} is named twice.`);
  if (!id && !chosen && hasId(model)) {
    context.notice(
      `${tableAsSubject(table)} lacks the model's id column, ${showIdentifier(idName)}, so all its columns are written beside the prediction. Choose some with keep=a;b, or name another id.`,
    );
  }
  return { table, id, kept: chosen ?? (id ? [] : table.columns) };
}

export async function scoredRows(context: Context, { table, id, kept }: ScoredColumns): Promise<KeptRows> {
  const rows = id ? { table, id } : await numberedRows(context.engine, table);
  const completed = (scores: Relation): Promise<string> => joined(context, rows, kept, scores);
  return { ...rows, keeping: (output) => (kept.length > 0 ? { ...output, completed } : output) };
}

async function joined(
  context: Context,
  { table, id }: IdentifiedRows,
  kept: readonly TableColumn[],
  scores: Relation,
): Promise<string> {
  const { dialect, catalog } = context.engine;
  const [first, ...predicted] = await catalog.columns(scores);
  const written = writtenColumns(context, isAddedId(id) ? undefined : { own: id, written: first }, kept, predicted);
  // Under names of ours, the two sides cannot clash.
  const side = (relation: Relation, key: TableColumn, columns: readonly TableColumn[]): string => {
    const items = written.flatMap(({ column }, at) =>
      columns.includes(column) ? `${columnSql(dialect, column)} AS espalier_cell${at}` : [],
    );
    return `(SELECT ${keySql(dialect, key)} AS ${KEY}, ${items.join(', ')} FROM ${fromTable(dialect, relation)})`;
  };
  const selected = written.map(({ name }, at) => `espalier_cell${at} AS ${dialect.identifier(name)}`);
  return `SELECT ${selected.join(', ')} FROM ${side(table, id, [id, ...kept])} AS kept
    JOIN ${side(scores, first, predicted)} AS scored USING (${KEY})${isAddedId(id) ? ` ORDER BY ${KEY}` : ''}`;
}

/** A view's rows have no numbers. So its kept columns pass through the scorer as one value, in the place of the id. */
export async function viewSelect(
  context: Context,
  { table, id, kept }: ScoredColumns,
  select: TableScorer['select'],
): Promise<string> {
  const { engine } = context;
  const { dialect } = engine;
  const from = fromTable(dialect, table);
  if (id && kept.length === 0) return select({ from, id: columnSql(dialect, id), view: true });
  const carried = [...new Set([...(id ? [id] : []), ...kept])];
  const scored = `(${await select({ from, id: dialect.rows.pack('t', carried), view: true })}) AS scored`;
  const [first, ...predicted] = await columnsGiven(engine, scored);
  const selected = writtenColumns(context, id && { own: id, written: first }, kept, predicted).map(
    ({ column, name }) => {
      const sql = carried.includes(column)
        ? dialect.rows.field(columnSql(dialect, first, 'scored'), carried, column)
        : columnSql(dialect, column, 'scored');
      return `${sql} AS ${dialect.identifier(name)}`;
    },
  );
  return `SELECT ${selected.join(', ')} FROM ${scored}`;
}

async function columnsGiven(engine: Engine, from: string): Promise<TableColumn[]> {
  const empty = await engine.createWorkTableAs(
    await engine.catalog.currentSchema(),
    `SELECT * FROM ${from} WHERE 1 = 0`,
  );
  const columns = await engine.catalog.columns(empty);
  await engine.drop(empty);
  return columns;
}

/** The output's columns in order. A kept column gives way to one of ours that has its name. */
function writtenColumns(
  context: Context,
  id: { readonly own: TableColumn; readonly written: TableColumn } | undefined,
  kept: readonly TableColumn[],
  predicted: readonly TableColumn[],
): { column: TableColumn; name: string }[] {
  const { dialect } = context.engine;
  const among = (columns: readonly { name: string }[], name: string): boolean =>
    columns.some((column) => column.name.toLowerCase() === name.toLowerCase());
  const leading = id ? [{ column: id.own, name: id.written.name }] : [];
  const ours = [...leading, ...predicted];
  const copies = kept
    .filter((column) => column !== id?.own || !among(leading, column.name))
    .map((column) => {
      let { name } = column;
      if (!among(ours, name)) return { column, name };
      while (among([...ours, ...kept], name)) name = dialect.fold('INPUT_') + name;
      context.notice(
        `The input's column ${showIdentifier(column.name)} is written as ${showIdentifier(name)}, since the output has one of that name.`,
      );
      return { column, name };
    });
  return [...leading, ...copies, ...predicted.map((column) => ({ column, name: column.name }))];
}
