import { EspalierError } from '../base/errors.js';
import type { ColumnSink, LabelSink, TextSink } from './engine.js';

/** Sinks are sized by an earlier count of the rows, so only an input that changes can overflow them. */
export function requireRoom(sinks: readonly ColumnSink[], rows: number): void {
  if (rows > ('room' in sinks[0] ? sinks[0].room : sinks[0].codes.length)) throw unstableRows();
}

export function unstableRows(): EspalierError {
  return new EspalierError(
    'TABLE_CHANGED',
    'The input gave different rows from one reading to the next. If it is being written to, call again later. If it is a view that samples, copy it to a table first.',
  );
}

export function asTextSink(sink: LabelSink | TextSink): TextSink {
  if ('putText' in sink) return sink;
  const { codes } = sink;
  const coder = new LabelCoder(sink.labels);
  return {
    room: codes.length,
    putText(row, bytes, start, length) {
      codes[row] = length < 0 ? -1 : coder.codeOf(bytes, start, length);
    },
  };
}

export const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Numbers the distinct byte strings of a column, decoding each only the first time that it is seen. */
export class LabelCoder {
  /** Open addressing; a slot holds a code plus one. At most half are in use. */
  private slots = new Int32Array(1024);
  private readonly hashes: number[] = [];
  /** The bytes of label `code` are `bytes[ends[code]]` up to `bytes[ends[code + 1]]`. */
  private readonly ends: number[] = [0];
  private bytes = new Uint8Array(4096);

  constructor(readonly labels: string[] = []) {}

  codeOf(source: Uint8Array, start: number, length: number): number {
    let hash = length;
    for (let i = 0; i < length; i++) hash = Math.imul(hash ^ source[start + i], 0x01000193);
    hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
    const mask = this.slots.length - 1;
    for (let slot = hash & mask; this.slots[slot] !== 0; slot = (slot + 1) & mask) {
      const code = this.slots[slot] - 1;
      if (this.hashes[code] === hash && this.holds(code, source, start, length)) return code;
    }
    return this.add(source.subarray(start, start + length), hash);
  }

  private holds(code: number, source: Uint8Array, start: number, length: number): boolean {
    const from = this.ends[code];
    if (this.ends[code + 1] - from !== length) return false;
    for (let i = 0; i < length; i++) if (this.bytes[from + i] !== source[start + i]) return false;
    return true;
  }

  private add(label: Uint8Array, hash: number): number {
    const code = this.hashes.push(hash) - 1;
    const from = this.ends[code];
    if (from + label.length > this.bytes.length) {
      const larger = new Uint8Array(2 * (from + label.length));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes.set(label, from);
    this.ends.push(from + label.length);
    this.labels.push(utf8.decode(label));
    if (2 * this.hashes.length > this.slots.length) {
      this.slots = new Int32Array(2 * this.slots.length);
      for (let known = 0; known < code; known++) this.place(known);
    }
    this.place(code);
    return code;
  }

  private place(code: number): void {
    const mask = this.slots.length - 1;
    let slot = this.hashes[code] & mask;
    while (this.slots[slot] !== 0) slot = (slot + 1) & mask;
    this.slots[slot] = code + 1;
  }
}
