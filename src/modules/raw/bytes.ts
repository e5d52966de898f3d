import { EspalierError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import type { BitOperation } from '../../engines/queries/values.js';

export const LONGEST_RAW = 32_672;

const OPERATIONS: Readonly<Record<BitOperation, (a: number, b: number) => number>> = {
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

function requireRoom(length: number): void {
  if (length <= LONGEST_RAW) return;
  throw new EspalierError(
    'VALUE_TOO_LONG',
    `The result would have ${withCommas(length)} bytes. The limit is ${withCommas(LONGEST_RAW)}.`,
  );
}

/** The longer operand's tail is kept as it is. */
export function bitwise(operation: BitOperation, first: Buffer, second: Buffer): Buffer {
  const [longer, shorter] = first.length < second.length ? [second, first] : [first, second];
  return Buffer.from(longer.map((byte, at) => (at < shorter.length ? OPERATIONS[operation](byte, shorter[at]) : byte)));
}

export function firstDifference(first: Buffer | null, second: Buffer | null, pad: Buffer | null): number {
  const byteAt = (bytes: Buffer | null, at: number): number => bytes?.[at] ?? pad?.[0] ?? 0;
  for (let at = 0; at < Math.max(first?.length ?? 0, second?.length ?? 0); at++) {
    if (byteAt(first, at) !== byteAt(second, at)) return at + 1;
  }
  return 0;
}

export function joined(parts: readonly (Buffer | null)[]): Buffer | null {
  const present = parts.filter((part) => part !== null);
  const bytes = Buffer.concat(present);
  requireRoom(bytes.length);
  return present.length === 0 ? null : bytes;
}

export function copies(bytes: Buffer, count: number): Buffer | null {
  if (count < 0) return null;
  requireRoom(bytes.length * count);
  return bytes.length === 0 ? bytes : Buffer.alloc(bytes.length * count, bytes);
}

export function part(bytes: Buffer, position: number, length: number | null): Buffer | null {
  const start = position < 0 ? bytes.length + position : Math.max(position - 1, 0);
  if (start < 0 || (length ?? 0) < 0) return null;
  return bytes.subarray(start, length === null ? undefined : start + length);
}
