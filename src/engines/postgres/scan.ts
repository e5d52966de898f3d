import type { ColumnSink, TextSink } from '../engine.js';
import { asTextSink, requireRoom } from '../scan.js';

/** The signature, the flags and the length of an extension that no version sends. */
const HEADER_BYTES = 19;
const TRAILER = -1;
const BATCH_ROWS = 2048;

/**
 * Copies the rows of a binary COPY into the sinks, with no object per value. The server sends a message for each row:
 * a 16-bit count of fields, then for each field a 32-bit length, or -1 for NULL, and its bytes.
 */
export class BinaryRowReader {
  rows = 0;
  private skip = HEADER_BYTES;
  /** The driver cuts its messages from a few large buffers, so one view serves many rows. */
  private buffer: ArrayBufferLike = new ArrayBuffer(0);
  private view = new DataView(this.buffer);
  private bytes = new Uint8Array(this.buffer);
  /** How many rows the sinks have been given. The numbers of later ones wait in `targets`. */
  private delivered = 0;
  private readonly targets: readonly (Float64Array | TextSink)[];

  constructor(
    private readonly sinks: readonly ColumnSink[],
    private readonly onRows: (rowsRead: number) => void,
  ) {
    this.targets = sinks.map((sink) => ('put' in sink ? new Float64Array(BATCH_ROWS) : asTextSink(sink)));
  }

  read(message: Uint8Array): void {
    if (message.buffer !== this.buffer) {
      this.buffer = message.buffer;
      this.view = new DataView(this.buffer);
      this.bytes = new Uint8Array(this.buffer);
    }
    const { view, targets, rows: row } = this;
    let at = message.byteOffset + this.skip;
    this.skip = 0;
    if (view.getInt16(at) === TRAILER) {
      this.deliver();
      return;
    }
    requireRoom(this.sinks, row + 1);
    const inBatch = row - this.delivered;
    at += 2;
    for (const target of targets) {
      const length = view.getInt32(at);
      at += 4;
      if (!(target instanceof Float64Array)) target.putText(row, this.bytes, at, length);
      else if (length === 8) target[inBatch] = view.getFloat64(at);
      else if (length < 0) target[inBatch] = Number.NaN;
      else throw new TypeError('A scan reads numbers from DOUBLE expressions only.');
      if (length > 0) at += length;
    }
    if (++this.rows % BATCH_ROWS === 0) this.deliver();
  }

  private deliver(): void {
    const { rows, delivered } = this;
    for (const [index, sink] of this.sinks.entries()) {
      if ('put' in sink) sink.put((this.targets[index] as Float64Array).subarray(0, rows - delivered), delivered);
    }
    this.delivered = rows;
    this.onRows(rows);
  }
}
