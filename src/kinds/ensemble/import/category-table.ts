// The table of `categories=`, which gives the value that each code stood for in training.
import { enforceLimit } from '../../../base/limits.js';
import { shorten } from '../../../base/wording.js';
import { checkType } from '../../../columns/checks.js';
import { labelSql, numberSql } from '../../../columns/expressions.js';
import { canonicalLabel, compareCodePoints } from '../../../columns/labels.js';
import { fromTable, requireColumn, type Table } from '../../../columns/tables.js';
import type { Engine } from '../../../engines/engine.js';
import { portableType, VARCHAR } from '../../../engines/types.js';
import { errorAbout, plainName, showIdentifier } from '../../../sql/names.js';
import { isIndex } from './booster.js';
import type { InputKeys } from './inputs.js';

const MOST_ROWS = 1_000_000;

export async function readCategories(engine: Engine, table: Table): Promise<InputKeys['categories']> {
  const { dialect } = engine;
  const columns = ['COLUMNNAME', 'CODE', 'VALUE'].map((name) => requireColumn(table, name));
  const [name, code, value] = columns;
  for (const column of columns) checkType({ column, nominal: column !== code });
  const selected = [labelSql(dialect, name), numberSql(dialect, code), labelSql(dialect, value)];
  const rows = await engine.query(
    `SELECT ${selected.join(', ')} FROM ${fromTable(dialect, table)} LIMIT ${MOST_ROWS + 1}`,
  );
  enforceLimit(
    rows.length,
    MOST_ROWS,
    `rows in ${showIdentifier(table.name)}`,
    'Score the codes themselves, without categories.',
  );
  const refusal = (message: string): Error => errorAbout(table.written, 'INVALID_DATA', message);
  if (rows.length === 0) throw refusal('The table is empty. It needs a row for each category.');
  const type = portableType(value.type.name) ?? VARCHAR;
  const byColumn = new Map<string, Map<string, number>>();
  for (const [column, number, text] of rows) {
    if (column === null || text === null || !isIndex(number, 2 ** 31)) {
      throw refusal('Each row needs a COLUMNNAME, a VALUE, and a whole number from 0 as its CODE.');
    }
    const codes = byColumn.get(String(column)) ?? new Map<string, number>();
    const label = canonicalLabel(String(text), type);
    if ((codes.get(label) ?? number) !== number)
      throw refusal(`'${shorten(label)}' has two codes for ${shorten(String(column))}. Keep one.`);
    byColumn.set(String(column), codes.set(label, number));
  }
  // Engines give rows in any order, and the model must not depend on it.
  const inCodeOrder = (codes: Map<string, number>): Map<string, number> =>
    new Map([...codes].sort(([a, first], [b, second]) => first - second || compareCodePoints(a, b)));
  return Array.from(byColumn, ([column, codes]) => ({
    column: { ...plainName(column), origin: table.written.origin },
    type,
    codes: inCodeOrder(codes),
  }));
}
