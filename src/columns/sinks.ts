// Ways to keep a scanned column of numbers in shared memory. Fresh memory costs more time than reading does, so each
// touches as little as it can.
import { type Floats, sharedArray } from '../base/collections.js';
import type { NumberSink } from '../engines/engine.js';

export class DoubleSink implements NumberSink {
  readonly values: Float64Array;

  constructor(readonly room: number) {
    this.values = sharedArray(Float64Array, room);
  }

  put(batch: Float64Array, firstRow: number): void {
    this.values.set(batch, firstRow);
  }
}

/** Takes four bytes a value for as long as that loses nothing, as with REAL columns and whole numbers up to 2^24. */
export class CompactSink implements NumberSink {
  values: Floats;

  constructor(readonly room: number) {
    this.values = sharedArray(Float32Array, room);
  }

  put(batch: Float64Array, firstRow: number): void {
    if (this.values instanceof Float32Array) {
      if (putSingles(batch, this.values, firstRow)) return;
      const earlier = this.values.subarray(0, firstRow);
      this.values = sharedArray(Float64Array, this.room);
      this.values.set(earlier);
    }
    this.values.set(batch, firstRow);
  }
}

/** Tells whether nothing was lost. It checks and converts in one pass, where `set` would need a second. */
function putSingles(batch: Float64Array, singles: Float32Array, first: number): boolean {
  let i = 0;
  for (; i + 3 < batch.length; i += 4) {
    const a = batch[i];
    const b = batch[i + 1];
    const c = batch[i + 2];
    const d = batch[i + 3];
    if (!(isSingle(a) && isSingle(b) && isSingle(c) && isSingle(d))) return false;
    singles[first + i] = a;
    singles[first + i + 1] = b;
    singles[first + i + 2] = c;
    singles[first + i + 3] = d;
  }
  singles.set(batch.subarray(i), first + i);
  return batch.subarray(i).every(isSingle);
}

const isSingle = (value: number): boolean => Math.fround(value) === value || Number.isNaN(value);

const RECENT = 1024;

/** Numbers the distinct values of a column of 32-bit integers as they come. NULL gets -1. */
export class IntegerCoder implements NumberSink {
  readonly codes: Int32Array;
  readonly codeOfValue = new Map<number, number>();
  /** A cache by a value's low bits, which spares most rows the map. */
  private readonly recentValues = new Float64Array(RECENT).fill(Number.NaN);
  private readonly recentCodes = new Int32Array(RECENT);

  constructor(readonly room: number) {
    this.codes = sharedArray(Int32Array, room);
  }

  put(batch: Float64Array, firstRow: number): void {
    const { codes, recentValues, recentCodes } = this;
    for (let i = 0; i < batch.length; i++) {
      const value = batch[i];
      const slot = value & (RECENT - 1);
      codes[firstRow + i] = recentValues[slot] === value ? recentCodes[slot] : this.lookUp(value, slot);
    }
  }

  private lookUp(value: number, slot: number): number {
    if (Number.isNaN(value)) return -1;
    const code = this.codeOfValue.get(value) ?? this.codeOfValue.size;
    this.codeOfValue.set(value, code);
    this.recentValues[slot] = value;
    this.recentCodes[slot] = code;
    return code;
  }
}
