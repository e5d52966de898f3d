import { EspalierError } from '../../base/errors.js';
import { scaleFor } from '../../base/floats.js';
import { checkIds, checkNumbersInText, checkType } from '../../columns/checks.js';
import { numberSql } from '../../columns/expressions.js';
import { inUnits } from '../../columns/moments.js';
import { planOutput, writeQuery } from '../../columns/outputs.js';
import { columnSql, findColumn, findTable, fromTable, type Table } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context, Engine } from '../../engines/engine.js';
import { rangesOf } from '../../engines/queries/totals.js';
import type { TableColumn } from '../../engines/types.js';
import { type Name, type QualifiedName, showIdentifier } from '../../sql/names.js';
import { findGroupColumn, groupedRows, wherePresent, withTotals } from '../groups.js';
import { formulaFor } from './formulas.js';
import type { ScalingItem } from './items.js';

export interface NormalisingRequest {
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly incolumn: readonly ScalingItem[];
  readonly id: Name;
  readonly by?: Name;
  readonly replace: boolean;
}

interface FoundItem extends Omit<ScalingItem, 'names'> {
  readonly columns: readonly TableColumn[];
}

/** Writes the group, the id and the items, and gives the number of rows. */
export async function normalise(context: Context, request: NormalisingRequest): Promise<number> {
  const { engine } = context;
  const { dialect } = engine;
  const table = await findTable(engine, request.intable);
  const id = findColumn(table, request.id);
  checkType({ column: id, nominal: true });
  const by = findGroupColumn(table, request.by);
  const items = findItems(table, request.incolumn, by && by !== id ? [by, id] : [id]);
  const names = outputNames(dialect, items);
  const output = await planOutput(engine, request.outtable, { replace: request.replace, reads: [table] });
  await checkIds(engine, table, id);

  context.progress('measuring columns');
  const operands = await operandsOf(engine, table, items);
  const meanOf = (sql: string): string => `avg(${sql})`;
  const means = items.flatMap(({ scaling }, at) => (scaling === 'S' ? operands[at].map(meanOf) : []));
  const centred = await withTotals(engine, groupedRows(dialect, table, by), 'centred', operands.flat(), means);
  const shifted = items.map(({ scaling }, at) =>
    operands[at].map((sql) =>
      scaling === 'S' ? `(${centred.read(sql)} - ${centred.read(meanOf(sql))})` : centred.read(sql),
    ),
  );
  const formulas = items.map(({ scaling }, at) => formulaFor(dialect, scaling, shifted[at]));
  const totals = formulas.flatMap((formula) => formula.totals);
  const { from, read } = await withTotals(engine, centred, 'scaled', shifted.flat(), totals);

  context.progress('scaling');
  // The names are given a level up, where none can hide a column that a formula reads.
  const results = formulas.flatMap((formula) => formula.outputs(read)).map((sql, at) => `${sql} AS espalier_out${at}`);
  const named = names.map((name, at) => `espalier_out${at} AS ${dialect.identifier(name)}`);
  return writeQuery(
    engine,
    output,
    `SELECT ${named.join(', ')} FROM (SELECT ${results.join(', ')} FROM ${from}) AS results`,
  );
}

/** The `leading` columns are copied first, and only once even if they are listed too. */
function findItems(table: Table, listed: readonly ScalingItem[], leading: readonly TableColumn[]): FoundItem[] {
  const found = listed.map(({ names, ...item }) => ({
    ...item,
    columns: names.map((name) => findColumn(table, name)),
  }));
  return [
    ...leading.map((column): FoundItem => ({ scaling: 'L', prefix: '', columns: [column] })),
    ...found.filter(({ scaling, columns }) => scaling !== 'L' || !leading.includes(columns[0])),
  ];
}

function outputNames(dialect: Dialect, items: readonly FoundItem[]): string[] {
  const names = items.flatMap(({ prefix, columns }) =>
    columns.map(({ name }) => (prefix ? dialect.fold(prefix + name) : name)),
  );
  const seen = new Set<string>();
  for (const name of names) {
    const shown = showIdentifier(name);
    if (Buffer.byteLength(name) > dialect.longestName) {
      const message = `The name ${shown} has more than ${dialect.longestName} bytes. Shorten the column's name in a view.`;
      throw new EspalierError('LIMIT_EXCEEDED', message);
    }
    const key = dialect.caseSensitive ? name : name.toLowerCase();
    if (seen.has(key)) {
      throw new EspalierError('INVALID_PARAMETER', `incolumn would write two columns called ${shown}. Keep one.`);
    }
    seen.add(key);
  }
  return names;
}

/** What each item's formula reads. A pair is missing as a whole, and shares one unit. */
async function operandsOf(engine: Engine, table: Table, items: readonly FoundItem[]): Promise<string[][]> {
  const { dialect } = engine;
  const numeric = [...new Set(items.flatMap(({ scaling, columns }) => (scaling === 'L' ? [] : columns)))];
  const fields = numeric.map((column) => ({ column, nominal: false }));
  for (const field of fields) checkType(field);
  await checkNumbersInText(engine, table, fields);
  const numberOf = (column: TableColumn): string => numberSql(dialect, column);
  const ranges = await rangesOf(engine, fromTable(dialect, table), numeric.map(numberOf));
  return items.map(({ scaling, columns }) => {
    if (scaling === 'L') return [columnSql(dialect, columns[0])];
    const numbers = columns.map(numberOf);
    if (scaling === 'C') return numbers;
    const extremes = columns.map((column) => ranges[numeric.indexOf(column)]).flatMap(({ min, max }) => [-min, max]);
    const unit = scaleFor(Math.max(...extremes));
    return numbers.map((sql, at) => wherePresent(inUnits(dialect, sql, unit), numbers.toSpliced(at, 1)));
  });
}
