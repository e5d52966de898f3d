import type { Column, Value } from '../../../engines/types.js';
import { dataRow, type FieldDescription } from '../protocol/backend.js';
import { formatsFor, type WireFormat } from '../protocol/frontend.js';
import { arrayBinary, arrayText } from './arrays.js';
import type { TimeZone } from './datetime.js';
import { wireTypeOf } from './wire-types.js';

function digitsOf({ type }: Column): { precision: number; scale: number } | undefined {
  const [, precision, scale] = /^DECIMAL\((\d+),(\d+)\)/.exec(type.name) ?? [];
  return precision === undefined ? undefined : { precision: Number(precision), scale: Number(scale) };
}

export function fieldsOf(columns: readonly Column[], requested: readonly WireFormat[]): FieldDescription[] {
  const formats = formatsFor(columns.length, requested);
  return columns.map((column, index) => {
    const { oid, scalar, isArray } = wireTypeOf(column.type);
    const digits = digitsOf(column);
    const modifier = digits ? (digits.precision << 16) + digits.scale + 4 : -1;
    return { name: column.name, oid, size: isArray ? -1 : scalar.size, modifier, format: formats[index] };
  });
}

/** Makes a DataRow of each row. */
export function rowEncoder(
  columns: readonly Column[],
  requested: readonly WireFormat[],
  zone: TimeZone,
): (row: readonly Value[]) => Buffer {
  const formats = formatsFor(columns.length, requested);
  const encoders = columns.map((column, index) => valueEncoder(column, formats[index], zone));
  return (row) => dataRow(encoders.map((encode, index) => encode(row[index])));
}

export function valueEncoder(
  column: Column,
  format: WireFormat,
  zone: TimeZone,
): (value: Value) => string | Buffer | null {
  const { scalar, isArray } = wireTypeOf(column.type);
  const style = { zone, scale: digitsOf(column)?.scale ?? 0 };
  const text = (value: Value): string | null => (value === null ? null : scalar.text(value, style));
  const binary = (value: Value): Buffer | null => (value === null ? null : scalar.binary(value, style));
  if (!isArray) return format === 'text' ? text : binary;
  return (items) => {
    if (!Array.isArray(items)) return null;
    return format === 'text' ? arrayText(items.map(text)) : arrayBinary(scalar.oid, items.map(binary));
  };
}
