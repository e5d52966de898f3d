import { setImmediate } from 'node:timers/promises';
import type { ResultSet } from '../index.js';
import { type OutputFormat, type RowLayout, widthFor } from './formats/format.js';
import { printable } from './printable.js';

const CHUNK_LENGTH = 1 << 16;

/** The reader has gone, as `head` does once it has enough. */
export class OutputClosedError extends Error {}

export interface BatchPrinter {
  print(batch: ResultSet): Promise<void>;
  /** Gives whether there was a result set. */
  end(): Promise<boolean>;
}

/** Writes result sets no faster than the reader takes them. */
export class ResultOutput {
  readonly #stream: NodeJS.WriteStream;
  readonly #format: OutputFormat;
  readonly #show: (text: string) => string;
  #hasPrinted = false;
  #preamble: string;

  constructor(stream: NodeJS.WriteStream, format: OutputFormat) {
    this.#stream = stream;
    this.#format = format;
    this.#preamble = stream.isTTY ? '' : (format.preamble ?? '');
    // Files and pipes get the data unchanged; only a terminal would act on control characters.
    this.#show = stream.isTTY ? printable : (text) => text;
    // Each write hears of its own failure, but without a listener the event would also crash the process.
    stream.on('error', () => {});
  }

  /** `lines` take the place of the format's own layout. */
  async print(resultSet: ResultSet, command: string, signal: AbortSignal, lines?: Iterable<string>): Promise<void> {
    if (this.#hasPrinted) await this.#write(this.#format.separator, signal);
    this.#hasPrinted = true;
    const context = { command, show: this.#show, widthOf: await widthFor(resultSet) };
    await this.#writeAll(lines ?? this.#format.render(resultSet, context), signal);
  }

  /** Prints one result set as its rows arrive, if the format allows that. */
  printerOfBatches(signal: AbortSignal): BatchPrinter | undefined {
    const { layOut } = this.#format;
    if (!layOut) return undefined;
    let layout: RowLayout | undefined;
    let printed = 0;
    return {
      print: async ({ columns, rows }) => {
        if (!layout) {
          layout = layOut(columns, this.#show);
          await this.#write(layout.head, signal);
        }
        const { row } = layout;
        await this.#writeAll(
          rows.map((values) => row(values, printed++)),
          signal,
        );
      },
      end: async () => {
        if (layout) await this.#write(layout.tail, signal);
        return layout !== undefined;
      },
    };
  }

  /** A prompt has come between, so the next result needs no separator. */
  startAfresh(): void {
    this.#hasPrinted = false;
  }

  /** For DBMS_OUTPUT. */
  printLines(lines: readonly string[], signal: AbortSignal): Promise<void> {
    return this.#writeAll(
      lines.map((line) => this.#format.renderLine(line, this.#show)),
      signal,
    );
  }

  async #writeAll(pieces: Iterable<string>, signal: AbortSignal): Promise<void> {
    let chunk = '';
    for (const piece of pieces) {
      chunk += piece;
      if (chunk.length < CHUNK_LENGTH) continue;
      await this.#write(chunk, signal);
      chunk = '';
      // Writes to files and terminals finish at once, which would leave no turn in which to notice Ctrl-C.
      await setImmediate();
    }
    await this.#write(chunk, signal);
  }

  #write(text: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const whole = this.#preamble + text;
    this.#preamble = '';
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(signal.reason);
      signal.addEventListener('abort', giveUp, { once: true });
      this.#stream.write(whole, (error?: NodeJS.ErrnoException | null) => {
        signal.removeEventListener('abort', giveUp);
        if (!error) resolve();
        else if (error.code === 'EPIPE' || error.code === 'ECONNRESET') reject(new OutputClosedError());
        else reject(new Error(`Cannot write the result: ${error.message}`));
      });
    });
  }
}
