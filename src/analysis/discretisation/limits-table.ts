// Writing the table of limits that APPLY_DISC reads.

import { enforceLimit, LIMITS } from '../../base/limits.js';
import { listOf } from '../../base/wording.js';
import { checkNumbersInText, checkType } from '../../columns/checks.js';
import { keySql } from '../../columns/expressions.js';
import { labelledRows } from '../../columns/labelled-rows.js';
import { planOutput, writeRows } from '../../columns/outputs.js';
import { tableAsSubject } from '../../columns/shown-table.js';
import { findColumn, findTable, fromTable, type Table } from '../../columns/tables.js';
import { NO_WEIGHTS } from '../../columns/weights.js';
import type { Context } from '../../engines/engine.js';
import type { TableColumn } from '../../engines/types.js';
import { errorAbout, type Name, type QualifiedName, showIdentifier } from '../../sql/names.js';
import { DEFAULT_BINS, DEFAULT_TOLERANCE, LIMITS_LAYOUT } from './bins.js';
import { type BinningMethod, findLimits } from './find-limits.js';

export interface ColumnToBin {
  readonly name: Name;
  readonly bins?: number;
}

export interface LimitsRequest {
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly incolumn: readonly ColumnToBin[];
  readonly bins?: number;
  readonly binprec?: number;
  readonly target?: Name;
  readonly replace: boolean;
}

/** Gives the number of columns. */
export async function writeLimits(context: Context, method: BinningMethod, request: LimitsRequest): Promise<number> {
  const { engine } = context;
  const table = await findTable(engine, request.intable);
  const target = request.target && findColumn(table, request.target);
  const seen = new Set<TableColumn>();
  const columns = request.incolumn.map(({ name, bins = request.bins ?? DEFAULT_BINS }) => {
    const column = findColumn(table, name);
    const fault = column === target ? 'is the target' : seen.has(column) && 'is listed twice';
    if (fault) throw errorAbout(name, 'INVALID_PARAMETER', `${showIdentifier(column.name)} ${fault}. Leave it out.`);
    seen.add(column);
    checkType({ column, nominal: false });
    return { column, bins, nominal: false };
  });
  const output = await planOutput(engine, request.outtable, { replace: request.replace, reads: [table] });
  const from = await (target ? rowsWithClass(context, table, target) : allRows(context, table));
  await checkNumbersInText(engine, table, columns);

  const tolerance = request.binprec ?? DEFAULT_TOLERANCE;
  const limits = await findLimits(context, from, { method, columns, tolerance, target });
  const whole = columns.filter((_, at) => limits[at].length === 0).map(({ column }) => showIdentifier(column.name));
  if (whole.length > 0) {
    const why = method === 'em' ? 'no cut tells enough about the classes' : 'the values all fall in one bin';
    context.notice(`No limit for ${listOf(whole)}: ${why}. APPLY_DISC copies such a column as it is.`);
  }
  const rows = columns.flatMap(({ column }, at) => limits[at].map((limit) => [column.name, limit]));
  await writeRows(engine, output, { columns: LIMITS_LAYOUT, rows });
  return columns.length;
}

async function allRows({ engine }: Context, table: Table): Promise<string> {
  const from = fromTable(engine.dialect, table);
  if ((await engine.query(`SELECT 1 FROM ${from} LIMIT 1`)).length > 0) return from;
  throw errorAbout(table.written, 'NO_ROWS', `${tableAsSubject(table)} is empty, so there is nothing to work on.`);
}

async function rowsWithClass(context: Context, table: Table, column: TableColumn): Promise<string> {
  const { engine } = context;
  checkType({ column, nominal: true });
  const { from } = await labelledRows(context, table, { column, nominal: true }, NO_WEIGHTS);
  const [[classes]] = await engine.query(`SELECT count(DISTINCT ${keySql(engine.dialect, column)}) FROM ${from}`);
  const things = `classes in ${showIdentifier(column.name)}`;
  enforceLimit(Number(classes), LIMITS.classes, things, 'Choose a target with fewer values, or use EFDISC.');
  return from;
}
