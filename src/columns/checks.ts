import { EspalierError } from '../base/errors.js';
import { counted, shorten } from '../base/wording.js';
import type { Engine } from '../engines/engine.js';
import { type DataType, isNumeric, type TableColumn } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';
import { countKeys } from './distinct.js';
import { type Field, keySql, labelSql } from './expressions.js';
import { isAddedId } from './held-rows.js';
import { canonicalLabel } from './labels.js';
import { showTable } from './shown-table.js';
import { columnSql, fromTable, type Table } from './tables.js';

const ID_RULE = 'An id must be unique and never NULL: choose another column, or add a row number.';

export async function countRows(engine: Engine, table: Table): Promise<number> {
  return Number((await engine.query(`SELECT count(*) FROM ${fromTable(engine.dialect, table)}`))[0][0]);
}

/** Gives the table's number of rows. */
export async function checkIds(engine: Engine, table: Table, id: TableColumn): Promise<number> {
  if (isAddedId(id)) return countRows(engine, table);
  const { dialect } = engine;
  const subject = `The id column ${showIdentifier(id.name)} of ${showTable(table)}`;
  const key = keySql(dialect, id);
  const from = fromTable(dialect, table);
  const { rows, present, distinctSql } = await countKeys(engine, from, key, id.type.kind === 'integer');
  if (present !== rows) {
    throw new EspalierError('INVALID_ID', `${subject} is missing in ${counted(rows - present, 'row')}. ${ID_RULE}`);
  }
  const distinct =
    (await engine.countDistinctOnShards?.(table.heldIn ?? table, id, key)) ??
    (await engine.query(`SELECT ${distinctSql(key)} FROM ${from}`))[0][0];
  if (Number(distinct) === rows) return rows;
  const [[repeated, times]] = await engine.query(
    `SELECT min(${labelSql(dialect, id)}), count(*) FROM ${from} GROUP BY ${key} HAVING count(*) > 1 ORDER BY ${key} LIMIT 1`,
  );
  const shown = shorten(canonicalLabel(String(repeated), id.type));
  throw new EspalierError('INVALID_ID', `${subject} holds ${shown} in ${times} rows. ${ID_RULE}`);
}

export function canBeContinuous(type: DataType): boolean {
  return isNumeric(type) || type.name === 'money' || !['uuid', 'other', 'composite'].includes(type.kind);
}

/** Refuses a column whose type cannot be read in that way. */
export function checkType({ column: { name, type }, nominal }: Field): void {
  const subject = `Column ${showIdentifier(name)} has the type ${shorten(type.name)}`;
  if (type.kind === 'composite') {
    const wayOut = `Leave it out with incolumn=${showIdentifier(name)}:ignore, or take its parts out in a view.`;
    throw new EspalierError('UNSUPPORTED_TYPE', `${subject}, and lists, structs and blobs cannot be used. ${wayOut}`);
  }
  if (!nominal && !canBeContinuous(type)) {
    throw new EspalierError(
      'UNSUPPORTED_TYPE',
      `${subject}, which cannot be continuous. Make it nominal, or convert it in a view.`,
    );
  }
}

/** Text that is read as continuous must spell numbers. The error shows the first value, in id order, that does not. */
export async function checkNumbersInText(
  engine: Engine,
  table: Table,
  fields: readonly Field[],
  id?: TableColumn,
): Promise<void> {
  const { dialect } = engine;
  for (const { column, nominal } of fields) {
    if (nominal || column.type.kind !== 'text') continue;
    const sql = columnSql(dialect, column);
    const [offender] = await engine.query(`
      SELECT ${labelSql(dialect, column)} FROM ${fromTable(dialect, table)}
      WHERE ${sql} IS NOT NULL AND ${dialect.toDouble(sql, column)} IS NULL
      ORDER BY ${keySql(dialect, id && !isAddedId(id) ? id : column)} LIMIT 1`);
    if (!offender) continue;
    throw new EspalierError(
      'INVALID_DATA',
      `Column ${showIdentifier(column.name)} of ${showTable(table)} is read as continuous, but '${shorten(String(offender[0]))}' is not a number. Correct such values or set them to NULL.`,
    );
  }
}
