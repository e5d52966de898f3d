import type { DuckDBResult } from '@duckdb/node-api';
import duckdb, { type Vector } from '@duckdb/node-bindings';
import { collectYoungGarbage } from '../../base/garbage.js';
import type { ColumnSink, NumberSink, TextSink } from '../engine.js';
import { asTextSink, requireRoom } from '../scan.js';

/** A string in a vector takes 16 bytes: its length, then up to 12 bytes in place, or a prefix and a pointer. */
const STRING_BYTES = 16;
const LONGEST_INLINED = 12;

type VectorReader = (vector: Vector, count: number, firstRow: number) => void;

/** Copies a streaming result into the sinks straight from DuckDB's vectors, with no object per value. */
export async function scanResult(
  result: DuckDBResult,
  sinks: readonly ColumnSink[],
  onRows: (rowsRead: number) => void,
): Promise<number> {
  const readers = sinks.map((sink) => ('put' in sink ? numberReader(sink) : textReader(asTextSink(sink))));
  let rows = 0;
  let next = result.fetchChunk();
  try {
    for (let chunk = await next; chunk?.rowCount; chunk = await next) {
      // DuckDB fetches the next chunk on another thread while this one is copied.
      next = result.fetchChunk();
      const count = chunk.rowCount;
      requireRoom(sinks, rows + count);
      for (const [index, read] of readers.entries())
        read(duckdb.data_chunk_get_vector(chunk.chunk, index), count, rows);
      noteSpentChunk(Float64Array.BYTES_PER_ELEMENT * count * sinks.length);
      rows += count;
      onRows(rows);
    }
  } finally {
    await next.catch(() => {});
  }
  return rows;
}

function validityOf(vector: Vector, count: number): Uint8Array | null {
  return duckdb.vector_get_validity(vector, 8 * Math.ceil(count / 64));
}

function isNull(validity: Uint8Array, row: number): boolean {
  return (validity[row >> 3] & (1 << (row & 7))) === 0;
}

function numberReader(sink: NumberSink): VectorReader {
  return (vector, count, firstRow) => {
    const bytes = duckdb.vector_get_data(vector, 8 * count);
    const batch = new Float64Array(bytes.buffer, bytes.byteOffset, count);
    const validity = validityOf(vector, count);
    if (validity) for (let row = 0; row < count; row++) if (isNull(validity, row)) batch[row] = Number.NaN;
    sink.put(batch, firstRow);
  };
}

function textReader(sink: TextSink): VectorReader {
  return (vector, count, firstRow) => {
    const bytes = duckdb.vector_get_data(vector, STRING_BYTES * count);
    const words = new Uint32Array(bytes.buffer, bytes.byteOffset, 4 * count);
    const validity = validityOf(vector, count);
    for (let row = 0; row < count; row++) {
      const length = words[4 * row];
      const at = STRING_BYTES * row;
      if (validity && isNull(validity, row)) sink.putText(firstRow + row, bytes, 0, -1);
      else if (length <= LONGEST_INLINED) sink.putText(firstRow + row, bytes, at + 4, length);
      else {
        const stored = duckdb.get_data_from_pointer(bytes.buffer as ArrayBuffer, bytes.byteOffset + at + 8, length);
        sink.putText(firstRow + row, stored, 0, length);
      }
    }
  };
}

// A chunk's memory is freed only when its handle is collected, and the collector sees nothing but the small handle.
// Left alone, spent chunks pile up to the size of the table, and faulting in that memory doubles the time of a scan.
const MOST_SPENT_BYTES = 4 * 2 ** 20;

let spentBytes = 0;

function noteSpentChunk(bytes: number): void {
  spentBytes += bytes;
  if (spentBytes < MOST_SPENT_BYTES) return;
  spentBytes = 0;
  collectYoungGarbage();
}
