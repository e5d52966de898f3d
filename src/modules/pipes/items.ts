import { EspalierError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import { BLOB, VARCHAR } from '../../engines/types.js';
import type { SessionContext } from '../../routine/context.js';
import { binary, type SqlType, type TypedValue, varchar } from '../../routine/sql-types.js';
import { type ItemKind, MessageBuffers, type MessageItem } from './buffers.js';

const LONGEST_ITEM = 4096;
const LONGEST_MESSAGE = 1 << 24;
const FIXED_ITEM_BYTES = 16;

/** It also fails on an engine that has no pipes. */
export async function buffersOf({ engine, session }: SessionContext): Promise<MessageBuffers> {
  await engine.coordination();
  return session.stateOf(MessageBuffers);
}

function kindOf({ value, type }: TypedValue): ItemKind {
  if (type?.name === BLOB.name) return 'bytes';
  if (type?.kind === 'date' || type?.kind === 'timestamp') return 'date';
  const isNumber = type ? ['integer', 'decimal', 'float'].includes(type.kind) : typeof value === 'number';
  return isNumber ? 'number' : 'text';
}

function measured({ value, type }: TypedValue): [MessageItem, number] {
  const kind = kindOf({ value, type });
  if (value === null || kind === 'number' || kind === 'date') return [{ kind, value, type }, FIXED_ITEM_BYTES];
  if (kind === 'bytes') return [{ kind, value, type }, binary(LONGEST_ITEM).convert(value).length];
  const text = varchar(LONGEST_ITEM).convert(value);
  return [{ kind, value: text, type: VARCHAR }, Buffer.byteLength(text)];
}

export async function pack(context: SessionContext, given: TypedValue): Promise<void> {
  const buffers = await buffersOf(context);
  const [item, bytes] = measured(given);
  // Even an empty item takes room.
  const total = buffers.packedBytes + Math.max(bytes, 1);
  if (total > LONGEST_MESSAGE) {
    throw new EspalierError('LIMIT_EXCEEDED', `A message holds at most ${withCommas(LONGEST_MESSAGE)} bytes.`);
  }
  buffers.packed.push(item);
  buffers.packedBytes = total;
}

/** An item that is of another kind, or does not fit the type, stays in the buffer. */
export async function unpack<Held>(
  context: SessionContext,
  type: SqlType<Held, unknown>,
  kind?: ItemKind,
): Promise<Held | null> {
  const { received } = await buffersOf(context);
  const item = received.at(0);
  if (!item) throw new EspalierError('INVALID_DATA', 'No item is left to unpack. Call RECEIVE_MESSAGE first.');
  if (kind && item.kind !== kind && item.value !== null) {
    throw new EspalierError(
      'UNSUPPORTED_TYPE',
      `The next item is of type ${item.kind}, not ${kind}. NEXT_ITEM_TYPE tells which routine reads it.`,
    );
  }
  const held = item.value === null ? null : type.convert(item.value, item.type);
  received.shift();
  return held;
}
