// Rows go to the server in its Native format, since old servers round a double that they read from text.
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { showIdentifier } from '../../sql/names.js';
import type { Cell, Column } from '../types.js';
import { BOOLEAN_ENUM, decimalDigits, storedType } from './types.js';

type NonNullCell = Exclude<Cell, null>;

/** A type of fixed width. `write` throws for a value that the type cannot hold, and `holds` says which it can. */
interface Encoding {
  readonly width: number;
  readonly holds?: string;
  write(to: Buffer, at: number, cell: NonNullCell): void;
}

const MICROS_PER_DAY = 86_400_000_000n;
const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d+))?)?(?:Z|([+-]\d\d):?(\d\d)?)?$/;

function microsOf(cell: NonNullCell): bigint {
  const [, day, time = '00:00', fraction = '', hours = '+00', minutes = '00'] = MOMENT.exec(String(cell)) ?? [];
  return BigInt(Date.parse(`${day}T${time}${hours}:${minutes}`)) * 1000n + BigInt(fraction.padEnd(6, '0').slice(0, 6));
}

function integer(width: number, toInteger: (cell: NonNullCell) => bigint = BigInt): Encoding {
  return {
    width,
    write(to, at, cell) {
      const value = toInteger(cell);
      if (width < 8) to.writeIntLE(Number(value), at, width);
      else if (width === 8) to.writeBigInt64LE(value, at);
      else to.writeBigInt64LE(value >> 64n, to.writeBigUInt64LE(BigInt.asUintN(64, value), at));
    },
  };
}

/** Whole `unit`s of microseconds since 1970, within some years. Outside them ClickHouse would wrap or clamp silently. */
function moment(width: number, unit: bigint, [first, last]: readonly number[], what: string): Encoding {
  const [from, to] = [first, last + 1].map((year) => microsOf(`${year}-01-01`));
  const units = (cell: NonNullCell): bigint => {
    const micros = microsOf(cell);
    if (micros < from || micros >= to || micros % unit !== 0n) throw new RangeError();
    return BigInt.asIntN(8 * width, micros / unit);
  };
  return { ...integer(width, units), holds: `${what} from ${first} to ${last}` };
}

function decimal(precision: number, scale: number): Encoding {
  return integer(precision <= 9 ? 4 : precision <= 18 ? 8 : 16, (cell) => {
    const written = typeof cell === 'number' && /e/.test(String(cell)) ? cell.toFixed(scale) : String(cell);
    const [, sign, whole, fraction = ''] = /^([-+]?)(\d*)(?:\.(\d*))?$/.exec(written) ?? [];
    const digits = (BigInt(whole + fraction.padEnd(scale + 1, '0').slice(0, scale + 1)) + 5n) / 10n;
    if (digits >= 10n ** BigInt(precision)) throw new RangeError();
    return sign === '-' ? -digits : digits;
  });
}

function floatOf(cell: NonNullCell): number {
  const value = Number(typeof cell === 'string' ? cell.replace(/inf(inity)?$/i, 'Infinity') : cell);
  if (Number.isNaN(value) && !/^nan$/i.test(String(cell))) throw new RangeError();
  return value;
}

const boolean = integer(1, (cell) => BigInt({ true: 1, false: 0 }[String(cell)] ?? cell));

const ENCODINGS: Readonly<Record<string, Encoding>> = {
  Bool: boolean,
  [BOOLEAN_ENUM]: boolean,
  Int16: integer(2),
  Int32: integer(4),
  Int64: integer(8),
  Int128: integer(16),
  Float32: { width: 4, write: (to, at, cell) => to.writeFloatLE(floatOf(cell), at) },
  Float64: { width: 8, write: (to, at, cell) => to.writeDoubleLE(floatOf(cell), at) },
  Date: moment(2, MICROS_PER_DAY, [1970, 2105], 'dates'),
  Date32: moment(4, MICROS_PER_DAY, [1900, 2299], 'dates'),
  "DateTime('UTC')": moment(4, 1_000_000n, [1970, 2105], 'whole seconds'),
  "DateTime64(6, 'UTC')": moment(8, 1n, [1900, 2299], 'times'),
  UUID: {
    width: 16,
    write: (to, at, cell) => Buffer.from(String(cell).replaceAll('-', ''), 'hex').swap64().copy(to, at),
  },
};

function writeVarint(to: Buffer, start: number, value: number): number {
  let at = start;
  let rest = value;
  for (; rest >= 128; rest >>>= 7) to[at++] = (rest & 127) | 128;
  to[at] = rest;
  return at + 1;
}

function varints(...values: number[]): Buffer {
  const bytes = Buffer.alloc(5 * values.length);
  return bytes.subarray(
    0,
    values.reduce((at, value) => writeVarint(bytes, at, value), 0),
  );
}

function strings(texts: readonly string[]): Buffer {
  const lengths = texts.map((text) => Buffer.byteLength(text));
  const bytes = Buffer.allocUnsafe(lengths.reduce((sum, length) => sum + length + 5, 0));
  let at = 0;
  for (const [index, text] of texts.entries()) {
    at = writeVarint(bytes, at, lengths[index]);
    at += bytes.write(text, at);
  }
  return bytes.subarray(0, at);
}

function valuesOf(column: Column, type: string, cells: readonly Cell[]): Buffer {
  if (type === 'String') return strings(cells.map((cell) => String(cell ?? '')));
  const digits = decimalDigits(type);
  const { width, holds, write } = digits ? decimal(digits.precision, digits.scale) : ENCODINGS[type];
  const bytes = Buffer.alloc(width * cells.length);
  for (const [row, cell] of cells.entries()) {
    try {
      if (cell !== null) write(bytes, width * row, cell);
    } catch {
      const limit = holds ? `This ClickHouse holds only ${holds} there. ` : '';
      const subject = `Column ${showIdentifier(column.name)} of the type ${type}`;
      throw new EspalierError(
        'INVALID_DATA',
        `${subject} cannot hold '${shorten(String(cell))}'. ${limit}Store it as text.`,
      );
    }
  }
  return bytes;
}

export function encodeBlock(columns: readonly Column[], rows: readonly (readonly Cell[])[], modern: boolean): Buffer {
  const encoded = columns.flatMap((column, index) => {
    const type = storedType(column.type, modern);
    const cells = rows.map((row) => row[index]);
    const nulls = Uint8Array.from(cells, (cell) => Number(cell === null));
    return [strings([column.name, `Nullable(${type})`]), nulls, valuesOf(column, type, cells)];
  });
  return Buffer.concat([varints(columns.length, rows.length), ...encoded]);
}
