// A scan whose engine is on one thread and whose sinks are on another.
import type { ColumnSink, TextSink } from '../../../engines/engine.js';
import { asTextSink } from '../../../engines/scan.js';

export interface SinkShape {
  readonly isNumeric: boolean;
  readonly room: number;
}

/** One column of a batch. Texts lie end to end, and NULL has the length -1. */
export type ColumnBatch = Float64Array | { readonly bytes: Uint8Array; readonly lengths: Int32Array };

export const shapeOf = (sink: ColumnSink): SinkShape => ({
  isNumeric: 'put' in sink,
  room: 'room' in sink ? sink.room : sink.codes.length,
});

/** A sink that keeps the rows of one batch. */
export type BatchingSink = ColumnSink & { take(): ColumnBatch };

export function batchingSink({ isNumeric, room }: SinkShape): BatchingSink {
  if (!isNumeric) return new TextBatcher(room);
  let latest = new Float64Array(0);
  return {
    room,
    put(batch) {
      latest = batch.slice();
    },
    take: () => latest,
  };
}

class TextBatcher implements TextSink {
  private bytes = new Uint8Array(4096);
  private used = 0;
  private readonly lengths: number[] = [];

  constructor(readonly room: number) {}

  putText(_row: number, source: Uint8Array, start: number, length: number): void {
    if (this.used + length > this.bytes.length) {
      const larger = new Uint8Array(2 * (this.used + length));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    for (let at = 0; at < length; at++) this.bytes[this.used++] = source[start + at];
    this.lengths.push(length);
  }

  take(): ColumnBatch {
    const bytes = this.bytes.slice(0, this.used);
    this.used = 0;
    return { bytes, lengths: Int32Array.from(this.lengths.splice(0)) };
  }
}

/** Gives the function that pours each batch into the sinks. */
export function pouringInto(sinks: readonly ColumnSink[]): (columns: readonly ColumnBatch[], firstRow: number) => void {
  const targets = sinks.map((sink) => ('put' in sink ? sink : asTextSink(sink)));
  return (columns, firstRow) => {
    for (const [index, column] of columns.entries()) {
      const target = targets[index];
      if (column instanceof Float64Array) {
        if ('put' in target) target.put(column, firstRow);
      } else if ('putText' in target) {
        const { bytes, lengths } = column;
        for (let row = 0, start = 0; row < lengths.length; start += Math.max(0, lengths[row++])) {
          target.putText(firstRow + row, bytes, start, lengths[row]);
        }
      }
    }
  };
}
