import { type DataType, DOUBLE } from '../../../engines/types.js';
import { int16, type MessageReader } from '../protocol/bytes.js';

const NEGATIVE = 0x4000;
const SPECIALS = new Map([
  [0xc000, 'NaN'],
  [0xd000, 'Infinity'],
  [0xf000, '-Infinity'],
]);
const MOST_DIGITS = 38;
/** Wider than any double, and a bound on the text that eight bytes can stand for. */
const MOST_PLACES = 1100;

/** Digits without an exponent, padded to `scale` decimals. */
export function plainDecimal(text: string, scale = 0): string {
  const [, sign, whole, decimals = '', exponent = 0] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(text) ?? [];
  if (!whole && !decimals) return text;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + decimals).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point)).padEnd(scale, '0');
  return `${sign === '-' ? '-' : ''}${before}${after && '.'}${after}`;
}

/** The narrowest DECIMAL that holds all these plain decimals, or DOUBLE if none does. */
export function decimalTypeFor(texts: readonly string[]): DataType {
  let [whole, scale] = [1, 0];
  for (const text of texts) {
    const [, before, after = ''] = /^-?(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
    if (before === undefined) return DOUBLE;
    [whole, scale] = [Math.max(whole, before.length), Math.max(scale, after.length)];
  }
  return whole + scale > MOST_DIGITS ? DOUBLE : { kind: 'decimal', name: `DECIMAL(${whole + scale},${scale})` };
}

/** The binary form is in base 10,000: a count of digits, the power of the first, a sign, a scale, then the digits. */
export function writeNumeric(plain: string): Buffer {
  const [whole, decimals = ''] = plain.replace('-', '').split('.');
  const toFours = (text: string): number => 4 * Math.ceil(text.length / 4);
  const padded = whole.padStart(toFours(whole), '0') + decimals.padEnd(toFours(decimals), '0');
  const digits = (padded.match(/.{4}/g) ?? []).map(Number);
  const first = digits.findIndex(Boolean);
  const kept = first < 0 ? [] : digits.slice(first, digits.findLastIndex(Boolean) + 1);
  const weight = first < 0 ? 0 : toFours(whole) / 4 - 1 - first;
  const sign = first >= 0 && plain[0] === '-' ? NEGATIVE : 0;
  return Buffer.concat([kept.length, weight, sign, decimals.length, ...kept].map(int16));
}

export function readNumeric(bytes: MessageReader): string {
  const [count, weight, sign, scale] = [bytes.uint16(), bytes.int16(), bytes.uint16(), bytes.uint16()];
  const digits = Array.from({ length: count }, () => bytes.uint16());
  const special = SPECIALS.get(sign);
  if (special) return special;
  const isSound = (sign === 0 || sign === NEGATIVE) && digits.every((digit) => digit < 10_000);
  if (!isSound || Math.max(4 * weight, scale) > MOST_PLACES) throw bytes.malformed();
  const groups = (from: number, length: number): string =>
    Array.from({ length }, (_, offset) => String(digits[from + offset] ?? 0).padStart(4, '0')).join('');
  const decimals = groups(weight + 1, Math.ceil(scale / 4)).slice(0, scale);
  return plainDecimal(`${sign ? '-' : ''}0${groups(0, weight + 1)}.${decimals}`);
}

/** The fewest digits that read back as the same 32-bit float. */
export function shortestReal(value: number): number {
  if (!Number.isFinite(value) || value === 0) return value;
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

export const floatText = (value: number): string => (Object.is(value, -0) ? '-0' : String(value));
