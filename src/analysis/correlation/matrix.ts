import { scaleFor } from '../../base/floats.js';
import { enforceLimit } from '../../base/limits.js';
import { checkNumbersInText, checkType } from '../../columns/checks.js';
import { numberSql } from '../../columns/expressions.js';
import { inUnits } from '../../columns/moments.js';
import {
  type Output,
  outputColumn,
  planOutput,
  rowsToWrite,
  type TableData,
  writeQuery,
  writeRows,
} from '../../columns/outputs.js';
import { findColumn, findTable, fromTable, type Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { aggregateAll, rangesOf } from '../../engines/queries/totals.js';
import { type Cell, type Column, type TableColumn, VARCHAR } from '../../engines/types.js';
import { errorAbout, type Name, type QualifiedName, showIdentifier } from '../../sql/names.js';
import { findGroupColumn, groupedRows, labelOfGroup } from '../groups.js';
import { type Association, associationsOf, type Scaled, type ScaledPair } from './comoments.js';
import type { Variables } from './variables.js';

const MOST_COLUMNS = 1000;

export interface AssociationRequest {
  readonly intable: QualifiedName;
  readonly incolumn: Variables;
  readonly outtable?: QualifiedName;
  readonly by?: Name;
  readonly replace: boolean;
}

export interface NamedAssociation extends Association {
  readonly x: string;
  readonly y: string;
}

/** How a routine lays out one group's matrix, which has a row for each X and a column for each Y. */
export interface MatrixLayout {
  readonly columns: readonly Column[];
  rowsOf(matrix: readonly (readonly NamedAssociation[])[]): Cell[][];
}

/** Gives the rows of the layout, each led by its group's label if there are groups, and writes them to any `outtable`. */
export async function measureAssociations(
  context: Context,
  request: AssociationRequest,
  layout: MatrixLayout,
): Promise<Cell[][]> {
  const { engine } = context;
  const { incolumn, outtable } = request;
  const table = await findTable(engine, request.intable);
  const by = findGroupColumn(table, request.by);
  if (request.by) checkGrouping(request.by, layout, outtable);
  const [xs, ys] = [incolumn.xs, incolumn.ys].map((names) => [
    ...new Set(names.map((name) => findColumn(table, name))),
  ]);
  const columns = [...new Set([...xs, ...ys])];
  enforceLimit(columns.length, MOST_COLUMNS, 'columns', 'Measure some of them at a time.');
  const output = outtable && (await planOutput(engine, outtable, { replace: request.replace, reads: [table] }));
  const weight = incolumn.weight && (await scaledWeight(engine, table, incolumn.weight));
  const scaled = await scaledColumns(engine, table, columns);

  // A pair and its mirror image are measured once, which also makes the matrix exactly symmetric.
  const pairs: ScaledPair[] = [];
  const places = new Map<number, number>();
  const [xIndices, yIndices] = [xs, ys].map((side) => side.map((column) => columns.indexOf(column)));
  const placeOf = (x: number, y: number): number => {
    const key = Math.min(x, y) * columns.length + Math.max(x, y);
    if (!places.has(key)) places.set(key, pairs.push([scaled[x], scaled[y]]) - 1);
    return places.get(key) as number;
  };
  const grid = xIndices.map((x) => yIndices.map((y) => placeOf(x, y)));
  const groups = await associationsOf(context, groupedRows(engine.dialect, table, by), pairs, weight);
  const rows = [...groups.keys()].sort().flatMap((group) => {
    const found = groups.get(group) as Association[];
    const matrix = grid.map((line, x) => line.map((place, y) => ({ ...found[place], x: xs[x].name, y: ys[y].name })));
    return layout.rowsOf(matrix).map((cells) => (by ? [labelOfGroup(group), ...cells] : cells));
  });
  const data = { columns: layout.columns, rows };
  if (output) await (by ? writeByGroup(engine, output, by, data) : writeRows(engine, output, data));
  return rows;
}

function checkGrouping(by: Name, { columns }: MatrixLayout, outtable?: QualifiedName): void {
  if (!outtable) throw errorAbout(by, 'MISSING_PARAMETER', 'The figures of groups go to a table. Add outtable=name.');
  if (columns.some(({ name }) => name === by.text.toUpperCase())) {
    throw errorAbout(by, 'INVALID_PARAMETER', 'The output has a column of that name already. Rename yours in a view.');
  }
}

async function scaledColumns(
  engine: Engine,
  table: Table,
  columns: readonly TableColumn[],
): Promise<(Scaled & { readonly min: number })[]> {
  const { dialect } = engine;
  const fields = columns.map((column) => ({ column, nominal: false }));
  for (const field of fields) checkType(field);
  await checkNumbersInText(engine, table, fields);
  const from = fromTable(dialect, table);
  const numbers = columns.map((column) => numberSql(dialect, column));
  const [rows] = await aggregateAll(engine, from, ['count(*)']);
  return (await rangesOf(engine, from, numbers)).map(({ count, min, max }, at) => {
    const unit = scaleFor(Math.max(-min, max));
    return { sql: inUnits(dialect, numbers[at], unit), unit, min, hasGaps: count < Number(rows) };
  });
}

async function scaledWeight(engine: Engine, table: Table, name: Name): Promise<Scaled> {
  const column = findColumn(table, name);
  const [{ sql, unit, min }] = await scaledColumns(engine, table, [column]);
  if (min >= 0) return { sql: `CASE WHEN ${sql} > 0 THEN ${sql} END`, unit, hasGaps: true };
  throw errorAbout(
    name,
    'INVALID_DATA',
    `A weight cannot be negative, but ${showIdentifier(column.name)} holds ${min}.`,
  );
}

/** The labels pass through a work table, from which the engine gives them their column's own type. */
async function writeByGroup(
  engine: Engine,
  output: Output,
  by: TableColumn,
  { columns, rows }: TableData,
): Promise<void> {
  const { dialect } = engine;
  const cells = [VARCHAR, ...columns.map(({ type }) => type)].map((type, at) => ({ name: `espalier_cell${at}`, type }));
  const work = await engine.createWorkTable(output.table, cells);
  await engine.insert(work, cells, rowsToWrite(engine, { columns: [cells[0], ...columns], rows }));
  const selected = [
    `${dialect.fromLabel(cells[0].name, by.type, by.nativeType)} AS ${dialect.identifier(by.name)}`,
    ...columns.map(({ name }, at) => outputColumn(dialect, name, cells[at + 1].name)),
  ];
  await writeQuery(engine, output, `SELECT ${selected.join(', ')} FROM ${fromTable(dialect, work)}`);
  await engine.drop(work);
}
