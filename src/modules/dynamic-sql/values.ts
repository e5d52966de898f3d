// Values on their way into markers, and out of markers and columns.
import { EspalierError } from '../../base/errors.js';
import { continuesCharacter, firstBytes } from '../../base/utf8.js';
import { counted, listOf, shorten } from '../../base/wording.js';
import { blobBytes } from '../../engines/blobs.js';
import { BLOB, type DataType, DOUBLE, isNumeric, type Value } from '../../engines/types.js';
import { asText } from '../../routine/as-text.js';
import { expected } from '../../routine/parameter.js';
import { withPortableBytes } from '../../routine/portable-bytes.js';
import type { SqlType, TypedValue } from '../../routine/sql-types.js';
import { type DefinedColumn, outOfOrder, type ParsedStatement } from './cursors.js';
import { decfloat } from './types.js';

type ValueType = SqlType<unknown, unknown>;

/** Db2's SQLCODE for a value that has been cut. */
const TRUNCATED = 445;
const MOST_DIGITS = 38;

function markerNamed({ binds }: ParsedStatement, written: string): string {
  const name = written.replace(/^:/, '').toLowerCase();
  if (binds.has(name)) return name;
  const known = listOf([...binds.keys()].map((marker) => `:${marker}`)) || 'none';
  throw new EspalierError('INVALID_PARAMETER', `The statement has no marker :${shorten(name)}. It has ${known}.`);
}

/** Bytes for binary values, and characters for any other. */
const lengthOf = (held: unknown): number => (Buffer.isBuffer(held) ? held.length : [...String(held)].length);

const valueFor = (type: ValueType, held: unknown): Value =>
  held !== null && type.toValue ? type.toValue(held) : (held as Value);

/** The engines have no DECFLOAT, so a number is bound as the decimal that holds its digits. */
function decimalFor(value: Value): DataType {
  const [, whole, fraction = ''] = /^-?(\d+)(?:\.(\d+))?$/.exec(String(value)) ?? [];
  if (whole === undefined || whole.length + fraction.length > MOST_DIGITS) return DOUBLE;
  return { kind: 'decimal', name: `DECIMAL(${MOST_DIGITS},${fraction.length})` };
}

/** `size` is left out for a type that has none. */
export function bind(
  statement: ParsedStatement,
  name: string,
  type: ValueType,
  held: unknown,
  size?: number | null,
): void {
  if (typeof size === 'number' && size < 0) throw expected('0 or more').within('out_value_size');
  const value = valueFor(type, held);
  statement.binds.set(markerNamed(statement, name), {
    datum: { value, type: type === decfloat ? decimalFor(value) : type.dataType },
    size: size === null && held !== null ? lengthOf(held) : (size ?? undefined),
  });
}

export function variableValue(statement: ParsedStatement, name: string, type: ValueType): unknown {
  const marker = markerNamed(statement, name);
  const bound = statement.binds.get(marker);
  if (!bound) throw outOfOrder(`:${marker} has no value. Bind it, and call EXECUTE.`);
  const held = converted(withPortableBytes(bound.datum), type);
  if (held === null || bound.size === undefined || lengthOf(held) <= bound.size) return held;
  throw new EspalierError(
    'VALUE_TOO_LONG',
    `The value of :${marker} has the length ${lengthOf(held)}, and was bound with ${bound.size}. Give a larger out_value_size.`,
  );
}

export function defineColumn(statement: ParsedStatement, position: number, column: DefinedColumn): void {
  if (position < 1) throw expected('1 or more').within('position');
  if (column.size !== undefined && column.size < 1) throw expected('1 or more').within('column_size');
  statement.defined.set(position, column);
}

function cellAt({ result, row }: ParsedStatement, position: number): TypedValue {
  if (!result || !row) throw outOfOrder('No row has been fetched. Call FETCH_ROWS first.');
  const column = result.columns[position - 1];
  if (column) return withPortableBytes({ value: row[position - 1], type: column.type });
  const message = `The query has ${counted(row.length, 'column')}, counted from 1, but the position is ${position}.`;
  throw new EspalierError('COLUMN_NOT_FOUND', message);
}

/** As in an assignment, an integer loses any fraction. */
function converted(datum: TypedValue, wanted: ValueType): unknown {
  const { value, type } = datum;
  if (value === null) return null;
  if (wanted.dataType.kind === 'text') return wanted.convert(asText(datum));
  if (wanted.dataType.kind === 'integer' && (typeof value === 'number' || (type && isNumeric(type)))) {
    return wanted.convert(Math.trunc(Number(value)));
  }
  return wanted.convert(value, type);
}

/** The column of the fetched row: first as it was defined, and then as the type that is asked for. */
export function columnValue(
  statement: ParsedStatement,
  position: number,
  wanted: ValueType,
): { value: unknown; column_error: number; actual_length: number } {
  const cell = cellAt(statement, position);
  if (cell.value === null) return { value: null, column_error: 0, actual_length: 0 };
  const { type = wanted, size = Number.POSITIVE_INFINITY } = statement.defined.get(position) ?? {};
  const whole =
    type.dataType.kind === 'text' ? asText(cell) : type.dataType === BLOB ? bytesOf(cell) : converted(cell, type);
  const length = lengthOf(whole);
  const kept =
    length <= size
      ? whole
      : Buffer.isBuffer(whole)
        ? whole.subarray(0, size)
        : [...String(whole)].slice(0, size).join('');
  return {
    value: converted({ value: valueFor(type, kept), type: type.dataType }, wanted),
    column_error: length > size ? TRUNCATED : 0,
    actual_length: length,
  };
}

function bytesOf(cell: TypedValue): Buffer {
  return cell.type?.name === BLOB.name ? blobBytes(String(cell.value)) : Buffer.from(asText(cell));
}

/** A piece never ends within a character, so the next one starts at `offset` plus its length. */
export function columnPiece(
  statement: ParsedStatement,
  position: number,
  offset: number,
  length: number,
): { value: string | null; value_length: number } {
  if (offset < 0) throw expected('0 or more').within('offset');
  if (length < 1) throw expected('1 or more').within('length');
  const cell = cellAt(statement, position);
  const bytes = Buffer.from(asText(cell));
  if (offset >= bytes.length) return { value: null, value_length: 0 };
  if (continuesCharacter(bytes[offset])) throw expected('the start of a character').within('offset');
  const value = firstBytes(bytes.subarray(offset), length);
  if (value === '') throw expected('room for a whole character').within('length');
  return { value, value_length: Buffer.byteLength(value) };
}
