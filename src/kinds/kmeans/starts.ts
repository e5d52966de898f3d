// The rows that clusters start from: a sample of the training rows, or the user's own table.

import type { Point } from '../../algorithms/kmeans/metric.js';
import { EspalierError } from '../../base/errors.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { counted } from '../../base/wording.js';
import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import { type Field, fieldSql, keySql, labelSql } from '../../columns/expressions.js';
import { isAddedId } from '../../columns/held-rows.js';
import { canonicalLabel } from '../../columns/labels.js';
import type { RoledField } from '../../columns/roles.js';
import { fromTable, optionalColumn, requireColumn, type Table } from '../../columns/tables.js';
import { sortKey } from '../../engines/dialect.js';
import type { Context } from '../../engines/engine.js';
import { BIGINT, type TableColumn, type Value } from '../../engines/types.js';
import { fieldLike, modelColumnOf } from '../../models/model-columns.js';
import { errorAbout, showIdentifier } from '../../sql/names.js';
import { selectList } from '../../sql/rewrite.js';
import { layerOf, valueName } from './search.js';
import type { TrainingRows } from './training-rows.js';

export interface DrawKeys {
  readonly randseed: number;
  readonly idbased: boolean;
}

function pointOf(values: readonly Value[], inputs: readonly Field[]): Point {
  return inputs.map(({ nominal, column }, input) =>
    nominal ? canonicalLabel(String(values[input]), column.type) : Number(values[input]),
  );
}

export function checkDrawable({ idbased }: DrawKeys, id: TableColumn): void {
  if (!idbased || id.type.kind !== 'float') return;
  throw new EspalierError(
    'UNSUPPORTED_TYPE',
    `idbased=true draws from the text of the id, which engines spell differently for a ${id.type.name}. Cast ${showIdentifier(id.name)} to an integer in a view, or use idbased=false.`,
  );
}

/** The `size` rows with the least draws, in that order. Only ids are sorted and hashed; the inputs are joined after. */
export async function drawSample(
  { engine }: Context,
  { from, id, inputs }: TrainingRows,
  { randseed, idbased }: DrawKeys,
  size: number,
): Promise<Point[]> {
  const { dialect } = engine;
  const key = `${sortKey(dialect, keySql(dialect, id), id)} AS km_id`;
  const drawFrom = (label: string): string =>
    `${dialect.draw(`concat(${dialect.text(`${randseed}:`)}, ${label})`)} AS km_draw`;
  const rank = dialect.toLabel('position', { name: 'position', type: BIGINT, nativeType: dialect.typeName(BIGINT) });
  const drawn = idbased
    ? `SELECT ${key}, ${drawFrom(labelSql(dialect, id))} FROM ${from}`
    : `SELECT km_id, ${drawFrom(rank)} FROM ${dialect.numbered(`SELECT ${key} FROM ${from}`, 'km_id')} AS ranked`;
  const values = layerOf(inputs, valueName, (field) => fieldSql(dialect, field));
  const rows = await engine.query(`
    SELECT ${Object.keys(values).join(', ')}
    FROM (SELECT ${key}, ${selectList(values)} FROM ${from}) AS everything
    JOIN (${drawn} ORDER BY km_draw, km_id LIMIT ${size}) AS chosen USING (km_id)
    ORDER BY km_draw, km_id`);
  return rows.map((row) => pointOf(row, inputs));
}

/** The rows of an inittable, in the order of its ids. `k` is the number that the caller asked for, if any. */
export async function readStarts(
  { engine }: Context,
  table: Table,
  trainingId: TableColumn,
  inputs: readonly RoledField[],
  k: number | undefined,
): Promise<Point[]> {
  const { dialect } = engine;
  const name = showIdentifier(table.name);
  const id =
    [trainingId.name, 'ID', 'CLUSTERID', 'CLUSTER_ID'].map((known) => optionalColumn(table, known)).find(Boolean) ??
    requireColumn(
      table,
      isAddedId(trainingId) ? 'ID' : trainingId.name,
      `${table.written.origin}: its rows are numbered in id order`,
    );
  const fields = inputs.map((input) => fieldLike(modelColumnOf(input), requireColumn(table, input.column.name)));
  const count = await checkIds(engine, table, id);
  if (count === 0) throw errorAbout(table.written, 'NO_ROWS', `${name} is empty. It needs a row for each centre.`);
  enforceLimit(count, LIMITS.clusters, `rows in the inittable ${name}`, 'It needs one row for each centre.');
  if (k !== undefined && k !== count) {
    const message = `${name} has ${counted(count, 'row')}, but k=${k}. Leave k out, or give a row for each centre.`;
    throw errorAbout(table.written, 'INVALID_PARAMETER', message);
  }
  await checkNumbersInText(engine, table, fields, id);
  const selected = selectList(layerOf(fields, valueName, (field) => fieldSql(dialect, field)));
  const rows = await engine.query(
    `SELECT ${selected} FROM ${fromTable(dialect, table)} ORDER BY ${sortKey(dialect, keySql(dialect, id), id)}`,
  );
  return rows.map((row, index) => {
    if (!row.includes(null)) return pointOf(row, fields);
    const lacking = showIdentifier(fields[row.indexOf(null)].column.name);
    throw errorAbout(
      table.written,
      'INVALID_DATA',
      `Centre ${index + 1} has a missing ${lacking}. It needs every input.`,
    );
  });
}
