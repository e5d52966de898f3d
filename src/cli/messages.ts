import { EspalierError, type Outcome, type Progress } from '../index.js';
import { countOfRows } from './formats/format.js';
import { printable, printableLines } from './printable.js';
import { ProgressLine } from './progress-line.js';

/** Everything that is not a result: progress, notices, row counts and errors. */
export class Messages {
  readonly #stream: NodeJS.WriteStream;
  readonly #quiet: boolean;
  #progress: ProgressLine | undefined;

  constructor(stream: NodeJS.WriteStream, quiet: boolean) {
    this.#stream = stream;
    this.#quiet = quiet;
    // Losing the reader of messages is no reason to abandon the work, and there is nowhere left to report it.
    stream.on('error', () => {});
  }

  async withProgress<T>(work: (onProgress: (progress: Progress) => void) => Promise<T>): Promise<T> {
    const wanted = !this.#quiet && this.#stream.isTTY && process.env.TERM !== 'dumb';
    this.#progress = wanted ? new ProgressLine(this.#stream) : undefined;
    try {
      return await work((progress) => this.#progress?.update(progress));
    } finally {
      this.#progress?.stop();
      this.#progress = undefined;
    }
  }

  notice(text: string): void {
    this.inform(`notice: ${text}`);
  }

  completed({ command, rowCount }: Outcome): void {
    this.inform(rowCount === undefined ? command : `${command} (${countOfRows(rowCount)})`);
  }

  error(error: unknown, location?: string): void {
    const place = location === undefined ? '' : `${printable(location)}: `;
    const codes = error instanceof EspalierError ? ` ${error.code} (SQLSTATE ${error.sqlstate})` : '';
    const [first, ...others] = printableLines((error instanceof Error ? error.message : String(error)).trimEnd());
    // Further lines are indented, so that text quoted in a message cannot pass for another message.
    this.#write([`${place}error${codes}: ${first}`, ...others.map((line) => line && `  ${line}`)].join('\n'));
  }

  inform(text: string): void {
    if (!this.#quiet) this.#write(printable(text));
  }

  #write(text: string): void {
    this.#progress?.erase();
    this.#stream.write(`${text}\n`);
  }
}
