import { isUtf8 } from 'node:buffer';
import type { EspalierError } from '../../../base/errors.js';
import { refusal } from '../errors.js';

export function utf8(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw refusal('notUtf8', 'The text is not valid UTF-8, which is the only encoding served.');
  return bytes.toString();
}

/** Reads big-endian fields in order, and throws `malformed()` rather than run past the end. */
export class MessageReader {
  private at = 0;

  constructor(
    private readonly source: Buffer,
    readonly malformed: () => EspalierError,
  ) {}

  get remaining(): number {
    return this.source.length - this.at;
  }

  bytes(count = this.remaining): Buffer {
    if (count < 0 || count > this.remaining) throw this.malformed();
    this.at += count;
    return this.source.subarray(this.at - count, this.at);
  }

  int16(): number {
    return this.bytes(2).readInt16BE();
  }

  uint16(): number {
    return this.bytes(2).readUInt16BE();
  }

  int32(): number {
    return this.bytes(4).readInt32BE();
  }

  int64(): bigint {
    return this.bytes(8).readBigInt64BE();
  }

  /** Text that a zero byte ends. */
  string(): string {
    return utf8(this.bytes(this.source.indexOf(0, this.at) + 1 - this.at || -1).subarray(0, -1));
  }

  /** Bytes after their length, where -1 stands for NULL. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  /** Items after their 16-bit count. */
  list<Item>(read: () => Item): Item[] {
    return Array.from({ length: this.uint16() }, read);
  }

  /** Gives what was read, provided that it was all there is. */
  finish<Result>(result: Result): Result {
    if (this.remaining > 0) throw this.malformed();
    return result;
  }
}

function fixed<Value>(size: number, write: (bytes: Buffer, value: Value) => void): (value: Value) => Buffer {
  return (value) => {
    const bytes = Buffer.allocUnsafe(size);
    write(bytes, value);
    return bytes;
  };
}

/** Takes signed and unsigned values alike. */
export const int16 = fixed<number>(2, (bytes, value) => bytes.writeUInt16BE(value & 0xffff));
export const int32 = fixed<number>(4, (bytes, value) => bytes.writeInt32BE(value));
export const int64 = fixed<bigint>(8, (bytes, value) => bytes.writeBigInt64BE(value));
export const float32 = fixed<number>(4, (bytes, value) => bytes.writeFloatBE(value));
export const float64 = fixed<number>(8, (bytes, value) => bytes.writeDoubleBE(value));

/** A zero byte within would end the field early, and let the rest pass for other fields. */
export const string = (text: string): Buffer => Buffer.from(`${text.replaceAll('\0', '\ufffd')}\0`);
