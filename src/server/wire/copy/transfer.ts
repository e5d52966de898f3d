// The messages of a COPY to or from the client.
import { EspalierError, throwIfCancelled } from '../../../base/errors.js';
import { shorten } from '../../../base/wording.js';
import type { RowCursor } from '../../../engines/duckdb/streamed-rows.js';
import type { BoundValue, Column, Value } from '../../../engines/types.js';
import { refusal } from '../errors.js';
import type { Inbox } from '../inbox.js';
import * as backend from '../protocol/backend.js';
import { int16 } from '../protocol/bytes.js';
import type { Channel } from '../protocol/channel.js';
import { RowSender } from '../row-sender.js';
import type { TimeZone } from '../values/datetime.js';
import { readParameter } from '../values/parameters.js';
import { rowEncoder, valueEncoder } from '../values/rows.js';
import { JSON_TEXT } from '../values/scalars.js';
import { wireTypeOf } from '../values/wire-types.js';
import { type CopyField, LineReader, lineWriter } from './lines.js';
import type { CopyFormat } from './statement.js';

/** The signature, no flags and no extension. */
const BINARY_HEADER = Buffer.concat([Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1'), Buffer.alloc(8)]);
const BINARY_TRAILER = int16(-1);
/** The tag and the length that start a message. */
const FRAME_BYTES = 5;
const BATCH_BYTES = 2 ** 19;

export interface CopyTarget {
  /** The table with any list of columns, as INSERT names them. */
  readonly into: string;
  readonly columns: readonly Column[];
  run(sql: string, parameters: readonly BoundValue[]): Promise<unknown>;
}

/** A COPY that has been checked, and whose rows are still to cross. */
export type PendingCopy = { readonly format: CopyFormat } & (
  | { readonly source: RowCursor }
  | { readonly target: CopyTarget }
);

/** Gives the number of rows. */
export async function copyOut(
  source: RowCursor,
  format: CopyFormat,
  { channel, zone, signal }: { channel: Channel; zone: TimeZone; signal: AbortSignal },
): Promise<number> {
  const { columns } = source;
  const sendAll = (encode: (row: readonly Value[]) => Buffer): Promise<number> =>
    new RowSender(source, (row) => backend.copyData(encode(row))).send(channel, signal);
  let count: number;
  channel.send(backend.copyResponse('out', format.name === 'binary', columns.length));
  if (format.name === 'binary') {
    const dataRow = rowEncoder(columns, ['binary'], zone);
    // As in PostgreSQL, the header shares a message with what follows it.
    const header = [BINARY_HEADER];
    const headed = (bytes: Buffer): Buffer => (header.length > 0 ? Buffer.concat([...header.splice(0), bytes]) : bytes);
    count = await sendAll((row) => headed(dataRow(row).subarray(FRAME_BYTES)));
    channel.send(backend.copyData(headed(BINARY_TRAILER)));
  } else {
    const lineOf = lineWriter(format);
    const encoders = columns.map((column) => valueEncoder(column, 'text', zone));
    if (format.header) channel.send(backend.copyData(Buffer.from(lineOf(columns.map(({ name }) => name)))));
    count = await sendAll((row) => Buffer.from(lineOf(encoders.map((encode, at) => encode(row[at]) as CopyField))));
  }
  channel.send(backend.copyDone);
  return count;
}

/** Gives the number of rows. Only one batch of them is held at a time. */
export async function copyIn(
  target: CopyTarget,
  format: CopyFormat,
  { channel, inbox, signal }: { channel: Channel; inbox: Inbox; signal: AbortSignal },
): Promise<number> {
  const reader = new LineReader(format, target.columns.length, inbox.mostBytes);
  let [count, batchBytes] = [0, 0];
  let batch: CopyField[][][] = [];
  channel.send(backend.copyResponse('in', false, target.columns.length));
  channel.flush();
  for (let isDone = false; !isDone; ) {
    const data = await nextPiece(inbox);
    throwIfCancelled(signal);
    isDone = data === undefined;
    batch.push(data ? reader.read(data) : reader.end());
    batchBytes += data?.length ?? 0;
    if (!isDone && batchBytes < BATCH_BYTES) continue;
    count += await insert(target, batch.flat());
    [batch, batchBytes] = [[], 0];
  }
  return count;
}

/** Nothing at the end. */
async function nextPiece(inbox: Inbox): Promise<Buffer | undefined> {
  for (;;) {
    const message = await inbox.take();
    if (message.type === 'CopyData') return message.data;
    if (message.type === 'CopyDone') return undefined;
    if (message.type === 'CopyFail') {
      throw new EspalierError('CANCELLED', `The client gave up the COPY: ${shorten(message.reason)}`);
    }
    if (message.type !== 'Flush' && message.type !== 'Sync') {
      throw refusal('protocolViolation', `A ${message.type} message is out of place during COPY.`);
    }
  }
}

/** The rows go as one JSON text, and the engine casts each field to its column's type. */
async function insert({ into, columns, run }: CopyTarget, rows: CopyField[][]): Promise<number> {
  const fields = columns.map(({ type }, at) => {
    const wireType = wireTypeOf(type);
    const isRespelled = wireType.isArray || /^(bytea|date|timestamp)/.test(wireType.scalar.name);
    for (const row of isRespelled ? rows : []) {
      const text = row[at];
      if (text !== null) row[at] = String(readParameter(Buffer.from(text), 'text', wireType).value);
    }
    return `fields[${at + 1}]${wireType.scalar === JSON_TEXT ? '::JSON' : ''}`;
  });
  const source = `SELECT unnest(from_json($1::VARCHAR, '[["VARCHAR"]]')) AS fields`;
  await run(`INSERT INTO ${into} SELECT ${fields.join(', ')} FROM (${source})`, [{ value: JSON.stringify(rows) }]);
  return rows.length;
}
