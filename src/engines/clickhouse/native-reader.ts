import type { Readable } from 'node:stream';

const LONGEST_VARINT = 10;
const PEEKED_BYTES = 20;

/** Reads the values of ClickHouse's binary formats from a stream that is cut into chunks anywhere. */
export class NativeReader {
  private readonly chunks: AsyncIterator<Buffer>;
  private buffer: Buffer = Buffer.alloc(0);
  private at = 0;
  /** Why the stream broke off. It is raised only after the bytes before it, which may give a better reason. */
  private broken: unknown;

  constructor(stream: Readable) {
    this.chunks = stream[Symbol.asyncIterator]();
  }

  async hasMore(): Promise<boolean> {
    if (await this.gather(1)) return true;
    if (this.broken) throw this.broken;
    return false;
  }

  async startsWith(pattern: RegExp): Promise<boolean> {
    await this.gather(PEEKED_BYTES);
    return pattern.test(this.buffer.toString('latin1', this.at, this.at + PEEKED_BYTES));
  }

  /** The rest of the stream as an error, from where it matches `start`. */
  async failure(start: RegExp): Promise<Error> {
    await this.gather(2 ** 20);
    const rest = this.buffer.toString('utf8', this.at);
    return new Error(start.test(rest) ? rest.slice(rest.search(start)) : 'the answer broke off');
  }

  /** A copy, so that it is aligned for any typed array. */
  async bytes(length: number): Promise<ArrayBuffer> {
    await this.require(length);
    this.at += length;
    return new Uint8Array(this.buffer.subarray(this.at - length, this.at)).buffer;
  }

  async varint(): Promise<number> {
    await this.gather(LONGEST_VARINT);
    return this.bufferedVarint();
  }

  /** Waits only where a chunk ends. The bytes are lent for the length of the call. */
  async strings(
    count: number,
    take: (index: number, bytes: Uint8Array, start: number, length: number) => void,
  ): Promise<void> {
    for (let index = 0; index < count; index++) {
      const length = this.at + LONGEST_VARINT > this.buffer.length ? await this.varint() : this.bufferedVarint();
      if (this.at + length > this.buffer.length) await this.require(length);
      take(index, this.buffer, this.at, length);
      this.at += length;
    }
  }

  private bufferedVarint(): number {
    for (let value = 0, scale = 1; this.at < this.buffer.length; scale *= 128) {
      const byte = this.buffer[this.at++];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw this.cutShort();
  }

  private async require(length: number): Promise<void> {
    if (!(await this.gather(length))) throw this.cutShort();
  }

  private cutShort(): unknown {
    return this.broken ?? new Error('the answer broke off');
  }

  /** Whether that many bytes are at hand. */
  private async gather(length: number): Promise<boolean> {
    let held = this.buffer.length - this.at;
    if (held >= length) return true;
    const parts = [this.buffer.subarray(this.at)];
    try {
      while (held < length) {
        const { done, value } = await this.chunks.next();
        if (done) break;
        parts.push(value);
        held += value.length;
      }
    } catch (error) {
      this.broken = error;
    }
    [this.buffer, this.at] = [Buffer.concat(parts), 0];
    return held >= length;
  }
}
