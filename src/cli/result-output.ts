import { setImmediate } from 'node:timers/promises';
import type { ResultSet } from '../index.js';
import { type OutputFormat, widthFor } from './formats/format.js';
import { printable } from './printable.js';

const CHUNK_LENGTH = 1 << 16;

/** The reader has gone, as `head` does once it has enough. */
export class OutputClosedError extends Error {}

/** Writes result sets no faster than the reader takes them. */
export class ResultOutput {
  readonly #stream: NodeJS.WriteStream;
  readonly #format: OutputFormat;
  readonly #show: (text: string) => string;
  #hasPrinted = false;

  constructor(stream: NodeJS.WriteStream, format: OutputFormat) {
    this.#stream = stream;
    this.#format = format;
    // Files and pipes get the data unchanged; only a terminal would act on control characters.
    this.#show = stream.isTTY ? printable : (text) => text;
    // Each write hears of its own failure, but without a listener the event would also crash the process.
    stream.on('error', () => {});
  }

  async print(resultSet: ResultSet, command: string, signal: AbortSignal): Promise<void> {
    if (this.#hasPrinted) await this.#write(this.#format.separator, signal);
    this.#hasPrinted = true;
    const context = { command, show: this.#show, widthOf: await widthFor(resultSet) };
    await this.#writeAll(this.#format.render(resultSet, context), signal);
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
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(signal.reason);
      signal.addEventListener('abort', giveUp, { once: true });
      this.#stream.write(text, (error?: NodeJS.ErrnoException | null) => {
        signal.removeEventListener('abort', giveUp);
        if (!error) resolve();
        else if (error.code === 'EPIPE' || error.code === 'ECONNRESET') reject(new OutputClosedError());
        else reject(new Error(`Cannot write the result: ${error.message}`));
      });
    });
  }
}
