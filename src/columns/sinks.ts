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
    if (this.values instanceof Float32Array && !areSingles(batch)) {
      const earlier = this.values.subarray(0, firstRow);
      this.values = sharedArray(Float64Array, this.room);
      this.values.set(earlier);
    }
    this.values.set(batch, firstRow);
  }
}

function areSingles(batch: Float64Array): boolean {
  for (let i = 0; i < batch.length; i++) {
    const value = batch[i];
    if (Math.fround(value) !== value && !Number.isNaN(value)) return false;
  }
  return true;
}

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
