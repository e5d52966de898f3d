import { setImmediate } from 'node:timers/promises';
import type { ResultSet } from '../index.js';
import type { Format } from './formats/format.js';
import { printable } from './printable.js';

const CHUNK_LENGTH = 1 << 16;

/** The reader has gone, as `head` does once it has enough. */
export class OutputClosedError extends Error {}

/** Writes result sets no faster than the reader takes them. */
export class ResultOutput {
  readonly #stream: NodeJS.WriteStream;
  readonly #format: Format;
  #hasPrinted = false;

  constructor(stream: NodeJS.WriteStream, format: Format) {
    this.#stream = stream;
    this.#format = format;
    // Each write hears of its own failure, but without a listener the event would also crash the process.
    stream.on('error', () => {});
  }

  async print(resultSet: ResultSet, command: string, signal: AbortSignal): Promise<void> {
    // Files and pipes get the data unchanged; only a terminal would act on control characters.
    const show = this.#stream.isTTY ? printable : (text: string): string => text;
    let chunk = this.#hasPrinted ? this.#format.separator : '';
    this.#hasPrinted = true;
    for (const piece of this.#format.render(resultSet, { command, show })) {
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
