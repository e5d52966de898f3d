import type { Bounds } from '../../algorithms/kmeans/metric.js';
import { counted, listOf } from '../../base/wording.js';
import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import { fieldSql } from '../../columns/expressions.js';
import { fieldRanges } from '../../columns/ranges.js';
import type { CountedRows } from '../../columns/read.js';
import type { RoledField } from '../../columns/roles.js';
import { showTable, tableAsSubject } from '../../columns/shown-table.js';
import { fromTable, type Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { chainSql } from '../../engines/queries/nearest.js';
import type { TableColumn } from '../../engines/types.js';
import { errorAbout, showIdentifier } from '../../sql/names.js';

export interface Extent extends Bounds {
  readonly range: number;
}

/** The rows that have every input. */
export interface TrainingRows extends CountedRows {
  readonly table: Table;
  readonly id: TableColumn;
  readonly inputs: readonly RoledField[];
  readonly skipped: number;
  /** For each input. */
  readonly extents: readonly Extent[];
}

export async function trainingRows(
  context: Context,
  table: Table,
  id: TableColumn,
  inputs: readonly RoledField[],
): Promise<TrainingRows> {
  const { engine } = context;
  const { dialect } = engine;
  const name = showTable(table);
  context.progress('checking');
  await checkNumbersInText(engine, table, inputs, id);
  const all = await checkIds(engine, table, id);
  if (all === 0)
    throw errorAbout(table.written, 'NO_ROWS', `${tableAsSubject(table)} is empty, so there is nothing to work on.`);

  const extentsOf = async (from: string) =>
    (await fieldRanges(engine, table, from, inputs)).map((found) => ({ ...found, range: found.max - found.min }));
  const whole = fromTable(dialect, table);
  const ofWhole = await extentsOf(whole);
  const incomplete = inputs.filter((_, input) => ofWhole[input].count < all);
  const rows = { table, id, inputs };
  if (incomplete.length === 0) return { ...rows, from: whole, count: all, skipped: 0, extents: ofWhole };

  const present = incomplete.map((field) => `${fieldSql(dialect, field)} IS NOT NULL`);
  const from = `${whole} WHERE ${chainSql(present, 'AND')}`;
  const extents = await extentsOf(from);
  const [{ count }] = extents;
  const lacking = listOf(
    incomplete.map(({ column }) => showIdentifier(column.name)),
    'or',
  );
  if (count === 0) {
    const wayOut = 'Leave such columns out with incolumn, or fill them with IMPUTE_DATA.';
    throw errorAbout(table.written, 'NO_ROWS', `Every row of ${name} has a missing ${lacking}. ${wayOut}`);
  }
  context.notice(`Skipped ${counted(all - count, 'row')} of ${name} with a missing ${lacking}.`);
  return { ...rows, from, count, skipped: all - count, extents };
}
