import { EspalierError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import { arrayOf, longText } from '../../routine/sql-types.js';

export const DEFAULT_BUFFER_BYTES = 20_000;
const LEAST_BYTES = 2000;

export const CHARARR = arrayOf('CHARARR', longText);

export interface ServerOutput {
  readonly on: boolean;
  readonly bytes?: number;
  /** A line to show above each statement's lines. */
  readonly heading?: string;
}

/** The text that DBMS_OUTPUT holds for one connection, first in and first out. */
export class OutputBuffer {
  /** Absent while the buffer is disabled. */
  private capacity: number | undefined;
  /** Present while SERVEROUTPUT is on. */
  private display: { readonly heading?: string } | undefined;
  private lines: string[] = [];
  private unfinished = '';
  private bytes = 0;

  /** SET SERVEROUTPUT, which also enables or disables the buffer. */
  show({ on, bytes, heading }: ServerOutput): void {
    this.display = on ? { heading } : undefined;
    if (on) this.enable(bytes ?? this.capacity);
    else this.disable();
  }

  /** Takes out what the client is to show after a statement. */
  takeShown(): string[] {
    const lines = this.display ? this.take() : [];
    return lines.length > 0 && this.display?.heading ? [this.display.heading, ...lines] : lines;
  }

  enable(bytes = DEFAULT_BUFFER_BYTES): void {
    this.capacity = Math.max(bytes, LEAST_BYTES);
  }

  disable(): void {
    this.capacity = undefined;
    this.lines = [];
    this.unfinished = '';
    this.bytes = 0;
  }

  put(text: string, { endsLine }: { endsLine: boolean }): void {
    if (this.capacity === undefined) return;
    const added = endsLine && text === '' && this.unfinished === '' ? sizeOf('') : Buffer.byteLength(text);
    if (this.bytes + added > this.capacity) {
      throw new EspalierError(
        'LIMIT_EXCEEDED',
        `The output buffer of ${withCommas(this.capacity)} bytes is full. Call DBMS_OUTPUT.ENABLE with a larger size.`,
      );
    }
    this.bytes += added;
    this.unfinished += text;
    if (!endsLine) return;
    this.lines.push(this.unfinished);
    this.unfinished = '';
  }

  /** Takes out the oldest complete lines. */
  take(most = this.lines.length): string[] {
    const taken = this.lines.splice(0, most);
    for (const line of taken) this.bytes -= sizeOf(line);
    return taken;
  }
}

/** An empty line counts as one byte, or a loop could add them without limit. */
const sizeOf = (line: string): number => Math.max(1, Buffer.byteLength(line));
