// The functions of UTL_RAW as SQL, mostly by way of hex digits. Each agrees with its handler.
import { asInteger, type BinarySql, type BitOperation } from '../../engines/queries/values.js';

const HEX_DIGITS = '0123456789abcdef';

const hexOrEmpty = (binary: BinarySql, bytes: string): string => `coalesce(${binary.toHex(bytes)}, '')`;

/** A leading zero byte, which is dropped again, spares the engine from empty operands. */
function combinedHex(binary: BinarySql, operation: BitOperation, left: string, right: string): string {
  const [a, b] = [left, right].map((hex) => binary.fromHex(`'00' || ${hex}`));
  return `substr(${binary.toHex(binary.bitwise(operation, a, b))}, 3)`;
}

/** Both filled up to one length, with copies of the byte `pad`. */
function padded(hexes: readonly string[], pad: string): string[] {
  const width = asInteger(`greatest(${hexes.map((hex) => `length(${hex})`).join(', ')})`);
  return hexes.map((hex) => `rpad(${hex}, ${width}, ${pad})`);
}

export function bitwiseSql(binary: BinarySql, operation: BitOperation, first: string, second: string): string {
  const [left, right] = padded([first, second].map(binary.toHex), operation === 'and' ? "'ff'" : "'00'");
  return binary.fromHex(combinedHex(binary, operation, left, right));
}

export function complementSql(binary: BinarySql, bytes: string): string {
  return binary.fromHex(`translate(${binary.toHex(bytes)}, '${HEX_DIGITS}', '${[...HEX_DIGITS].reverse().join('')}')`);
}

export function firstDifferenceSql(binary: BinarySql, first: string, second: string, pad: string): string {
  const hexes = [first, second].map((bytes) => hexOrEmpty(binary, bytes));
  const [left, right] = padded(hexes, `substr(${hexOrEmpty(binary, pad)} || '00', 1, 2)`);
  const marks = `translate(${combinedHex(binary, 'xor', left, right)}, '${HEX_DIGITS.slice(1)}', '${'1'.repeat(15)}')`;
  return asInteger(`ceil(strpos(${marks}, '1') * 0.5)`);
}

export function joinedSql(binary: BinarySql, parts: readonly string[]): string {
  const hexes = parts.map(binary.toHex).join(', ');
  return `CASE WHEN coalesce(${hexes}) IS NOT NULL THEN ${binary.fromHex(`concat(${hexes})`)} END`;
}

export function copiesSql(binary: BinarySql, bytes: string, count: string): string {
  const times = asInteger(count);
  return `CASE WHEN ${times} >= 0 THEN ${binary.fromHex(`repeat(${binary.toHex(bytes)}, greatest(${times}, 0))`)} END`;
}

export function partSql(binary: BinarySql, input: string, position: string, length: string): string {
  const bytes = binary.fromHex(binary.toHex(input));
  const [at, size] = [asInteger(position), binary.length(bytes)];
  const start = `CASE WHEN ${at} < 0 THEN ${size} + ${at} + 1 WHEN ${at} = 0 THEN 1 ELSE ${at} END`;
  const count = `coalesce(${asInteger(length)}, ${size})`;
  const slice = binary.slice(bytes, `greatest(${start}, 1)`, `greatest(${count}, 0)`);
  return `CASE WHEN ${start} >= 1 AND ${count} >= 0 THEN ${slice} END`;
}
