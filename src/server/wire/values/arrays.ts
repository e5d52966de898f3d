import { shorten } from '../../../base/wording.js';
import { notSupported, refusal } from '../errors.js';
import { int32, type MessageReader } from '../protocol/bytes.js';

type Items<Item> = (Item | null)[];

export const quotedItem = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

export function arrayText(items: Items<string>): string {
  const written = items.map((item) =>
    item === null ? 'NULL' : /^$|^null$|[{}",\\\s]/i.test(item) ? quotedItem(item) : item,
  );
  return `{${written.join(',')}}`;
}

/** The header gives the dimensions, whether there are NULLs, the items' type, and each dimension's length and base. */
export function arrayBinary(oid: number, items: Items<Buffer>): Buffer {
  const header = items.length === 0 ? [0, 0, oid] : [1, Number(items.includes(null)), oid, items.length, 1];
  const values = items.flatMap((item) => (item === null ? [int32(-1)] : [int32(item.length), item]));
  return Buffer.concat([...header.map(int32), ...values]);
}

export function readArrayBinary(bytes: MessageReader): Items<Buffer> {
  const [dimensions] = [bytes.int32(), bytes.int32(), bytes.int32()];
  if (dimensions === 0) return bytes.finish([]);
  if (dimensions !== 1) throw notSupported('An array parameter must have one dimension.');
  const [length] = [bytes.int32(), bytes.int32()];
  const items: Items<Buffer> = [];
  while (items.length < length) items.push(bytes.value());
  return bytes.finish(items);
}

export function readArrayText(text: string): Items<string> {
  const malformed = (): Error =>
    refusal('invalidText', `${shorten(text)} is not an array of one dimension, such as {1,2} or {"a","b"}.`);
  const whole = text.trim();
  if (whole[0] !== '{' || whole.at(-1) !== '}') throw malformed();
  const items: Items<string> = [];
  if (whole.slice(1, -1).trim() === '') return items;
  // Each item is followed by a comma, or by the closing brace.
  const item = /\s*"([^"\\]*(?:\\.[^"\\]*)*)"\s*(?:,|\}$)|([^"{},\\]+)(?:,|\}$)/sy;
  item.lastIndex = 1;
  while (item.lastIndex < whole.length) {
    const [, quoted, bare] = item.exec(whole) ?? [];
    if (quoted !== undefined) items.push(quoted.replace(/\\(.)/gs, '$1'));
    else if (bare?.trim()) items.push(bare.trim().toUpperCase() === 'NULL' ? null : bare.trim());
    else throw malformed();
  }
  return items;
}
