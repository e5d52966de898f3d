// The value that takes the place of a column's missing ones. It is a label, and always fits the column's own type.

import { fromUnits, toUnits } from '../base/decimals.js';
import { asEspalierError, EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import { numberSql } from '../columns/expressions.js';
import { centre } from '../columns/moments.js';
import { columnSql, fromTable, type Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import { type DataType, isNumeric, REAL, type TableColumn } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';
import { valueSql } from './values.js';

export type Average = 'mean' | 'median';

export function labelAsValue(dialect: Dialect, label: string, { type, nativeType }: TableColumn): string {
  // Not every engine reads a float's text exactly.
  if (type.kind === 'float') return `CAST(${dialect.double(Number(label))} AS ${nativeType})`;
  return dialect.fromLabel(dialect.text(label), type, nativeType);
}

/** The mean or median of a numeric column that has values, rounded to what its type holds. */
export async function averageLabel(engine: Engine, table: Table, column: TableColumn, kind: Average): Promise<string> {
  const { dialect } = engine;
  const from = fromTable(dialect, table);
  const places = placesOf(column.type);
  if (places === undefined) return String(await averageOf(engine, from, numberSql(dialect, column), kind));

  // Integers and decimals may have more digits than a double, so the part that all values share is set aside exactly.
  const present = `${from} WHERE ${valueSql(dialect, column)} IS NOT NULL`;
  const sql = columnSql(dialect, column);
  const [bounds] = await engine.query(`SELECT min(${sql}), max(${sql}) FROM ${present}`);
  const [min, max] = bounds.map((bound) => toUnits(String(bound), places));
  const inRange = (units: bigint): bigint => (units < min ? min : units > max ? max : units);
  const origin = inRange(0n);
  const rest = dialect.toDouble(`(${sql} - ${labelAsValue(dialect, fromUnits(origin, places), column)})`, column);
  // The last digits are noise that must not decide which way a half is rounded.
  const average = (await averageOf(engine, present, rest, kind)).toPrecision(15);
  return fromUnits(inRange(origin + toUnits(average, places)), places);
}

/** The label for a value that the caller gave. Engines round, cut or wrap what does not fit, so that is refused here. */
export async function givenLabel(engine: Engine, column: TableColumn, written: string): Promise<string> {
  const { dialect } = engine;
  const { type } = column;
  const refusal = (reason: string): EspalierError =>
    new EspalierError(
      'INVALID_PARAMETER',
      `Column ${showIdentifier(column.name)}, of type ${shorten(column.nativeType)}, cannot hold '${shorten(written)}'${reason}. Give another ${isNumeric(type) ? 'numericValue' : 'nominalValue'}, or leave the column out with inColumn.`,
    );
  if (type.kind === 'float') {
    const value = Number(written);
    const held = type.name === REAL.name ? Math.fround(value) : value;
    if (!Number.isFinite(held) || (held === 0 && value !== 0)) throw refusal('');
    return String(value);
  }
  const places = placesOf(type);
  const label = places === undefined ? written : fromUnits(toUnits(written, places), places);
  if (places !== undefined && Number(label) !== Number(written)) throw refusal(' without rounding');

  const [[stored]] = await engine
    .query(`SELECT ${dialect.toLabel(labelAsValue(dialect, label, column), column)}`)
    .catch((error: unknown) => Promise.reject(asEspalierError(error).code === 'ENGINE_ERROR' ? refusal('') : error));
  if (stored === null) throw refusal('');
  if (stored === label || (isNumeric(type) && places === undefined)) return label;
  throw refusal(`: it would become '${shorten(String(stored))}'`);
}

async function averageOf(engine: Engine, from: string, sql: string, kind: Average): Promise<number> {
  if (kind === 'mean') return (await centre(engine, from, [sql]))[0].mean;
  const [[median]] = await engine.query(`SELECT ${engine.dialect.median(sql)} FROM ${from}`);
  return Number(median);
}

/** The digits after the point, for types that have a fixed number of them. */
function placesOf({ kind, name }: DataType): number | undefined {
  if (kind === 'integer') return 0;
  const scale = kind === 'decimal' ? /,(\d+)\)/.exec(name)?.[1] : undefined;
  return scale === undefined ? undefined : Number(scale);
}
