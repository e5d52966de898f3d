// The Native format is a run of blocks: a count of columns and of rows, then each column's name, type and values.
import type { Readable } from 'node:stream';
import { EspalierError } from '../../base/errors.js';
import type { ColumnSink, NumberSink, TextSink } from '../engine.js';
import { asTextSink, requireRoom } from '../scan.js';
import { EXCEPTION } from './errors.js';
import { NativeReader } from './native-reader.js';
import { bareType } from './types.js';

interface NumberArrayClass {
  new (buffer: ArrayBuffer): ArrayLike<number>;
  readonly BYTES_PER_ELEMENT: number;
}

/** A constant such as `1` has the narrowest type that holds it, and NULL has the type Nothing. */
const NUMBER_ARRAYS: Readonly<Record<string, NumberArrayClass>> = {
  Float64: Float64Array,
  Float32: Float32Array,
  Int32: Int32Array,
  UInt32: Uint32Array,
  Int16: Int16Array,
  UInt16: Uint16Array,
  Int8: Int8Array,
  UInt8: Uint8Array,
  Nothing: Uint8Array,
};

/** Copies the answer into the sinks as it arrives, with no object per value. */
export async function scanAnswer(
  answer: Readable,
  sinks: readonly ColumnSink[],
  onRows: (rowsRead: number) => void,
): Promise<number> {
  const reader = new NativeReader(answer);
  const targets = sinks.map((sink) => ('put' in sink ? sink : asTextSink(sink)));
  let rows = 0;
  while (await reader.hasMore()) {
    // A query that fails after its first rows ends with the text of the exception in place of a block.
    if (await reader.startsWith(/^(Code: \d|\s*__exception__)/)) throw await reader.failure(EXCEPTION);
    const [width, count] = [await reader.varint(), await reader.varint()];
    if (width !== sinks.length) throw await reader.failure(EXCEPTION);
    requireRoom(sinks, rows + count);
    for (const target of targets) await readColumn(reader, target, rows, count);
    rows += count;
    onRows(rows);
  }
  return rows;
}

async function readColumn(
  reader: NativeReader,
  target: NumberSink | TextSink,
  first: number,
  count: number,
): Promise<void> {
  await reader.bytes(await reader.varint());
  const type = Buffer.from(await reader.bytes(await reader.varint())).toString();
  const nulls = type.startsWith('Nullable(') ? new Uint8Array(await reader.bytes(count)) : undefined;
  const bare = type.includes('LowCardinality') ? type : bareType(type);
  const NumberArray = NUMBER_ARRAYS[bare];
  if ('put' in target && NumberArray) {
    const numbers = new NumberArray(await reader.bytes(count * NumberArray.BYTES_PER_ELEMENT));
    const batch = numbers instanceof Float64Array ? numbers : Float64Array.from(numbers);
    if (nulls) for (let row = nulls.indexOf(1); row >= 0; row = nulls.indexOf(1, row + 1)) batch[row] = Number.NaN;
    target.put(batch, first);
  } else if ('putText' in target && bare === 'String') {
    await reader.strings(count, (row, bytes, start, length) => {
      target.putText(first + row, bytes, start, nulls?.[row] ? -1 : length);
    });
  } else {
    throw new EspalierError('INTERNAL_ERROR', `A scan cannot read a column of the type ${type}.`);
  }
}
