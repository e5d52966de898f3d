// Large objects as values. Positions count from 1, in bytes or in characters.
import { isUtf8 } from 'node:buffer';
import { EspalierError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import { LONGEST_LOB } from './limits.js';

export type Lob = string | Buffer;

const SURROGATE = /[\ud800-\udbff]/;
const BLANK = { text: ' ', bytes: 0 } as const;

/** The index of the UTF-16 unit that lies `count` characters after `start`. */
function advanced(text: string, start: number, count: number): number {
  let at = start;
  for (let left = count; left > 0 && at < text.length; left--) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  return at;
}

export function lengthOf(lob: Lob): number {
  return typeof lob === 'string' && SURROGATE.test(lob) ? [...lob].length : lob.length;
}

export function slice<Kind extends Lob>(lob: Kind, offset: number, amount = LONGEST_LOB): Kind {
  if (typeof lob !== 'string') return lob.subarray(offset - 1, offset - 1 + amount) as Kind;
  const start = advanced(lob, 0, offset - 1);
  return lob.slice(start, advanced(lob, start, amount)) as Kind;
}

function requireRoom(length: number): void {
  if (length <= LONGEST_LOB) return;
  throw new EspalierError(
    'VALUE_TOO_LONG',
    `The result would have a length of ${withCommas(length)}. The limit is ${withCommas(LONGEST_LOB)}.`,
  );
}

export function requireBetween(name: string, value: number, least: number, most = Infinity): void {
  if (value >= least && value <= most) return;
  const bound = value < least ? `at least ${least}` : `at most ${withCommas(most)}`;
  throw new EspalierError('INVALID_PARAMETER', `${name} must be ${bound}, but is ${value}.`);
}

function blanks<Kind extends Lob>(like: Kind, count: number): Kind {
  return (typeof like === 'string' ? BLANK.text.repeat(count) : Buffer.alloc(count, BLANK.bytes)) as Kind;
}

/** A gap between the end and the offset is filled with spaces or zero bytes. */
export function overwritten<Kind extends Lob>(lob: Kind, offset: number, part: Kind): Kind {
  const end = offset + lengthOf(part);
  requireRoom(end - 1);
  const parts = [
    slice(lob, 1, offset - 1),
    blanks(lob, Math.max(offset - 1 - lengthOf(lob), 0)),
    part,
    slice(lob, end),
  ];
  return (typeof lob === 'string' ? parts.join('') : Buffer.concat(parts as Buffer[])) as Kind;
}

export const appended = <Kind extends Lob>(lob: Kind, part: Kind): Kind => overwritten(lob, lengthOf(lob) + 1, part);

export function erased<Kind extends Lob>(lob: Kind, offset: number, amount: number): { lob_loc: Kind; amount: number } {
  const count = lengthOf(slice(lob, offset, amount));
  return { lob_loc: count === 0 ? lob : overwritten(lob, offset, blanks(lob, count)), amount: count };
}

/** The first `amount` units of a buffer, which must have that many. */
export function leading<Kind extends Lob>(buffer: Kind, amount: number): Kind {
  requireBetween('amount', amount, 0, lengthOf(buffer));
  return slice(buffer, 1, amount);
}

export function read<Kind extends Lob>(lob: Kind, offset: number, amount: number): { buffer: Kind; amount: number } {
  const buffer = slice(lob, offset, amount);
  if (buffer.length > 0) return { buffer, amount: lengthOf(buffer) };
  const message = `offset is ${offset}, but the object ends at ${lengthOf(lob)}.`;
  throw new EspalierError('NO_ROWS', message, { sqlstate: '02000' });
}

/** Matches may overlap. */
export function positionOf(lob: Lob, pattern: Lob, offset: number, nth: number): number {
  const rest = slice(lob, offset);
  let at = -1;
  for (let found = 0; found < nth; found++) {
    at = typeof rest === 'string' ? rest.indexOf(String(pattern), at + 1) : rest.indexOf(pattern, at + 1);
    if (at < 0) return 0;
  }
  return offset + (typeof rest === 'string' ? lengthOf(rest.slice(0, at)) : at);
}

export function decoded(bytes: Buffer): string {
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  throw new EspalierError('INVALID_DATA', 'The bytes are not text: they are not valid UTF-8, or hold a zero byte.');
}
