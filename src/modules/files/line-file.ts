import { isUtf8 } from 'node:buffer';
import type { FileHandle } from 'node:fs/promises';
import { EspalierError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import { attempting, fileError } from './conditions.js';
import type { FilePlace } from './places.js';

export const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const CHUNK_BYTES = 65_536;

/** An open file of lines in UTF-8. Writes go to the system at once, so a process that dies loses none. */
export class LineFile {
  private unread = Buffer.alloc(0);
  private isAtEnd = false;
  /** The bytes written since the last line end. */
  private column = 0;

  constructor(
    private readonly handle: FileHandle,
    readonly place: FilePlace,
    readonly isForWriting: boolean,
    private readonly longestLine: number,
  ) {}

  async readLine(): Promise<string> {
    const { name } = this.place;
    if (this.isForWriting) throw fileError('INVALID_OPERATION', `${name} is open for writing, not for reading.`);
    // One more byte may be the first of CR LF.
    while (!this.isAtEnd && !this.unread.includes(LINE_FEED) && this.unread.length <= this.longestLine + 1) {
      const { buffer, bytesRead } = await attempting(`read ${name}`, 'READ_ERROR', () =>
        this.handle.read(Buffer.alloc(CHUNK_BYTES), 0, CHUNK_BYTES, null),
      );
      this.unread = Buffer.concat([this.unread, buffer.subarray(0, bytesRead)]);
      this.isAtEnd = bytesRead === 0;
    }
    const { unread } = this;
    if (unread.length === 0) throw new EspalierError('FILE_ERROR', `${name} has no more lines.`, { sqlstate: '02000' });
    const end = unread.includes(LINE_FEED) ? unread.indexOf(LINE_FEED) : unread.length;
    const line = unread.subarray(0, unread[end - 1] === CARRIAGE_RETURN ? end - 1 : end);
    if (line.length > this.longestLine) throw fileError('READ_ERROR', this.tooLong());
    this.unread = unread.subarray(end + 1);
    if (!isUtf8(line) || line.includes(0)) throw fileError('CHARSETMISMATCH', `A line of ${name} is not UTF-8 text.`);
    return line.toString();
  }

  /** Writes nothing if any line would be too long. */
  async write(text: string): Promise<void> {
    this.requireWriting();
    const lengths = text.split(/\r?\n/).map((line, at) => Buffer.byteLength(line) + (at === 0 ? this.column : 0));
    if (lengths.some((length) => length > this.longestLine)) throw fileError('WRITE_ERROR', this.tooLong());
    await attempting(`write ${this.place.name}`, 'WRITE_ERROR', () => this.handle.writeFile(text));
    this.column = lengths[lengths.length - 1];
  }

  async flush(): Promise<void> {
    this.requireWriting();
    await attempting(`write ${this.place.name}`, 'WRITE_ERROR', () => this.handle.datasync());
  }

  close(): Promise<void> {
    return attempting(`close ${this.place.name}`, 'WRITE_ERROR', () => this.handle.close());
  }

  private requireWriting(): void {
    if (this.isForWriting) return;
    throw fileError('INVALID_OPERATION', `${this.place.name} is open for reading, not for writing.`);
  }

  private tooLong(): string {
    return `A line of ${this.place.name} is longer than ${withCommas(this.longestLine)} bytes. Give FOPEN a larger max_linesize.`;
  }
}
