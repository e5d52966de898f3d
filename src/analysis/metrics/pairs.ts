import { EspalierError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { checkIds, checkNumbersInText, checkType } from '../../columns/checks.js';
import { countWhere, joinKeySql, numberSql } from '../../columns/expressions.js';
import { showTable, tableAsSubject } from '../../columns/shown-table.js';
import { findColumn, findTable, fromTable, type Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import type { TableColumn } from '../../engines/types.js';
import { type Name, type QualifiedName, showIdentifier } from '../../sql/names.js';
import { valueSql } from '../values.js';

/** Where the true values are, and where the predictions. */
export interface Comparison {
  readonly intable: QualifiedName;
  readonly id: Name;
  readonly target: Name;
  readonly resulttable: QualifiedName;
  readonly resultid: Name;
  readonly resulttarget: Name;
}

export interface Side {
  readonly table: Table;
  readonly id: TableColumn;
  readonly value: TableColumn;
}

export interface Sides {
  readonly actual: Side;
  readonly predicted: Side;
}

/** Rows, at least one, that have both a true value and a prediction. */
export interface Pairs {
  /** What follows FROM. It has the columns `ACTUAL` and `PREDICTED`. */
  readonly from: string;
  readonly actual: TableColumn;
  readonly predicted: TableColumn;
}

export const ACTUAL = 'espalier_actual';
export const PREDICTED = 'espalier_predicted';

export async function findSides(engine: Engine, comparison: Comparison): Promise<Sides> {
  const side = async (name: QualifiedName, id: Name, value: Name): Promise<Side> => {
    const table = await findTable(engine, name);
    return { table, id: findColumn(table, id), value: findColumn(table, value) };
  };
  return {
    actual: await side(comparison.intable, comparison.id, comparison.target),
    predicted: await side(comparison.resulttable, comparison.resultid, comparison.resulttarget),
  };
}

/** Joins the sides by id, as classes or as doubles, and tells of every row that is left out. */
export async function pairUp(
  context: Context,
  { actual, predicted }: Sides,
  nominal: boolean,
  predictsNominal = nominal,
): Promise<Pairs> {
  const { engine } = context;
  const { dialect } = engine;
  const isNominal = (side: Side): boolean => (side === actual ? nominal : predictsNominal);
  const select = (side: Side, other: Side, alias: string): string => `(
    SELECT ${joinKeySql(dialect, side.id, other.id)} AS espalier_id, ${(isNominal(side) ? valueSql : numberSql)(dialect, side.value)} AS ${alias}
    FROM ${fromTable(dialect, side.table)})`;
  const sizes = [await checkSide(engine, actual, nominal), await checkSide(engine, predicted, predictsNominal)];

  context.progress('comparing');
  const joined = `${select(actual, predicted, ACTUAL)} AS a JOIN ${select(predicted, actual, PREDICTED)} AS p USING (espalier_id)`;
  const complete = `${ACTUAL} IS NOT NULL AND ${PREDICTED} IS NOT NULL`;
  const [counts] = await engine.query(`SELECT count(*), count(${ACTUAL}), ${countWhere(complete)} FROM ${joined}`);
  const [matched, known, usable] = counts.map(Number);

  const names = [actual, predicted].map(({ table }) => showTable(table));
  const [target, prediction] = [actual, predicted].map(({ value }) => showIdentifier(value.name));
  if (usable === 0) {
    const empty = [actual, predicted][sizes.indexOf(0)]?.table;
    const lack =
      matched === 0
        ? `${tableAsSubject(actual.table)} and ${names[1]} have no id in common`
        : `No id has both a ${target} and a ${prediction}`;
    throw new EspalierError(
      'NO_ROWS',
      `${empty ? `${tableAsSubject(empty)} is empty` : lack}, so there is nothing to compare.`,
    );
  }
  for (const [index, size] of sizes.entries()) {
    if (size > matched)
      context.notice(`Skipped ${counted(size - matched, 'id')} of ${names[index]} that ${names[1 - index]} lacks.`);
  }
  if (known < matched)
    context.notice(`Skipped ${counted(matched - known, 'row')} of ${names[0]} with a missing ${target}.`);
  if (usable < known)
    context.notice(`Skipped ${counted(known - usable, 'row')} of ${names[1]} with a missing ${prediction}.`);
  return { from: `${joined} WHERE ${complete}`, actual: actual.value, predicted: predicted.value };
}

/** Gives the side's number of rows. */
async function checkSide(engine: Engine, { table, id, value }: Side, nominal: boolean): Promise<number> {
  const field = { column: value, nominal };
  checkType({ column: id, nominal: true });
  checkType(field);
  await checkNumbersInText(engine, table, [field], id);
  return checkIds(engine, table, id);
}
