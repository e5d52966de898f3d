// A label is the canonical text of a nominal value, the same on every engine: the shortest number that reads back
// exactly, true or false, 2024-01-31, 13:05:00.25, 2024-01-31T13:05:00.25Z (in UTC), or the text itself.
import { type DataType, isNumeric } from '../engines/types.js';

/** The label for what `Dialect.toLabel` gave. */
export function canonicalLabel(engineText: string, type: DataType): string {
  return type.kind === 'float' ? String(Number(engineText)) : engineText;
}

/** Numbers and times are ordered by value, and everything else by code point. */
export function labelOrder(type: DataType): (a: string, b: string) => number {
  if (type.kind === 'float') return (a, b) => Number(a) - Number(b);
  if (isNumeric(type)) return (a, b) => Number(a) - Number(b) || compareDigits(a, b);
  if (type.kind !== 'date' && type.kind !== 'timestamp') return compareCodePoints;
  return (a, b) => yearOf(a) - yearOf(b) || compareCodePoints(a.replace('Z', ''), b.replace('Z', ''));
}

export function compareCodePoints(a: string, b: string): number {
  const shorter = Math.min(a.length, b.length);
  for (let at = 0; at < shorter; at++) {
    if (a.charCodeAt(at) !== b.charCodeAt(at)) return (a.codePointAt(at) as number) - (b.codePointAt(at) as number);
  }
  return a.length - b.length;
}

/** For numbers that round to the same double. */
function compareDigits(a: string, b: string): number {
  const places = Math.max(a.length, b.length);
  const scaled = (label: string): bigint => {
    const [whole, fraction = ''] = label.split('.');
    return BigInt(whole + fraction.padEnd(places, '0'));
  };
  return Math.sign(Number(scaled(a) - scaled(b)));
}

function yearOf(label: string): number {
  return Number.parseInt(label, 10) * (label.includes('BC') ? -1 : 1);
}

/** A number or a truth value has more spellings than its label. */
export function indexOfClass(classes: readonly string[], type: DataType, written: string): number {
  if (classes.includes(written)) return classes.indexOf(written);
  if (type.kind === 'boolean') return classes.indexOf(written.toLowerCase());
  if (!isNumeric(type) || written.trim() === '') return -1;
  if (type.kind === 'float') return classes.indexOf(String(Number(written)));
  return classes.indexOf(written.replace(/^\+|(\.\d*[1-9])0+$|\.0*$/g, '$1'));
}
