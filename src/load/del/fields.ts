// One field of a delimited file as a value of its column, by Db2's rules.
import type { ColumnDefinition } from '../../engines/types.js';
import type { DelFormat } from './modifiers.js';
import { readTime } from './times.js';

/** Gives text that every engine casts to the column's type, or nothing if the field is no such value. */
export type FieldReader = (field: string) => string | undefined;
export type Cut = 'fraction' | 'text';

const NUMBER = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const ZONE = /(?<=:\d\d(?:\.\d+)?) ?(Z|[-+]\d\d(:?\d\d)?)$/;
const BITS: Readonly<Record<string, number>> = { SMALLINT: 16, INTEGER: 32, BIGINT: 64, HUGEINT: 128 };

export function fieldReader(column: ColumnDefinition, format: DelFormat, onCut: (cut: Cut) => void): FieldReader {
  const { type, length } = column;
  const withPoint = (field: string): string => field.replace(format.decimalPoint, '.');
  switch (type.kind) {
    case 'integer': {
      const [least, most] = rangeOf(column);
      return (field) => {
        const whole = cutTo(0, withPoint(field), onCut);
        return whole !== undefined && BigInt(whole) >= least && BigInt(whole) <= most ? whole : undefined;
      };
    }
    case 'decimal': {
      const [precision, scale] = type.name.match(/\d+/g)?.map(Number) ?? [];
      if (scale === undefined) return (field) => NUMBER.exec(withPoint(field))?.[0];
      return (field) => {
        const number = cutTo(scale, withPoint(field), onCut);
        return number !== undefined && number.replace(/^-?0*|\..*/g, '').length <= precision - scale
          ? number
          : undefined;
      };
    }
    case 'float':
      return (field) => {
        const number = Number(NUMBER.exec(withPoint(field))?.[0]);
        const stored = type.name === 'REAL' ? Math.fround(number) : number;
        return Number.isFinite(stored) ? String(stored) : undefined;
      };
    case 'boolean':
      return (field) =>
        /^(1|t|true|y|yes|on)$/i.test(field) ? 'true' : /^(0|f|false|n|no|off)$/i.test(field) ? 'false' : undefined;
    case 'date':
    case 'time':
    case 'timestamp': {
      const { kind } = type;
      return (field) => {
        const zone = (type.name === 'TIMESTAMPTZ' && ZONE.exec(field)) || undefined;
        const time = readTime(field.slice(0, zone?.index), kind, format[kind]);
        return time && time + (zone?.[1] ?? '');
      };
    }
    case 'uuid':
      return (field) => UUID.exec(field)?.[0];
    default:
      return (field) => {
        if (field.includes('\0')) return undefined;
        if (length === undefined || field.length <= length) return field;
        const kept = [...field].slice(0, length).join('');
        if (kept.length < field.trimEnd().length) onCut('text');
        return kept;
      };
  }
}

/** The portable type of a narrow or unsigned integer is wider than the column. */
function rangeOf({ type, nativeType }: ColumnDefinition): [bigint, bigint] {
  const isUnsigned = /\bU(Int\d|[A-Z]+$)/.test(nativeType);
  const stated =
    /Int(\d+)/.exec(nativeType)?.[1] ?? (/TINYINT/.test(nativeType) ? 8 : BITS[nativeType.replace(/^U/, '')]);
  const size = 2n ** BigInt(stated ?? BITS[type.name]);
  return isUnsigned ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
}

/** The number with at most `scale` digits after the point. It works on digits, since a double would round them. */
function cutTo(scale: number, text: string, onCut: (cut: Cut) => void): string | undefined {
  const [, sign, before, after = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  if (before === undefined) return undefined;
  const shifted = before.length + Number(exponent);
  const point = Math.max(0, shifted);
  const digits = ('0'.repeat(point - shifted) + before + after).padEnd(point, '0');
  if (/[1-9]/.test(digits.slice(point + scale))) onCut('fraction');
  const fraction = digits.slice(point, point + scale);
  const size = `${digits.slice(0, point).replace(/^0+/, '') || '0'}${fraction && `.${fraction}`}`;
  return sign === '-' && /[1-9]/.test(size) ? `-${size}` : size;
}
