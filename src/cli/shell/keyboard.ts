import { PassThrough } from 'node:stream';

const CTRL_C = '\x03';
const FIRST_LINE = /^[^\r\n]*(\r\n|\r|\n)?/;

/**
 * Stands between the terminal and readline, and passes keys on only while a line is wanted. So a pasted script runs
 * line by line under the right prompts, and what is typed ahead does not land in the middle of a result.
 */
export class Keyboard extends PassThrough {
  readonly #terminal: NodeJS.ReadStream;
  #typed = '';
  #hasEnded = false;
  /** Set while no line is wanted. */
  #onInterrupt: (() => void) | undefined = () => {};

  constructor(terminal: NodeJS.ReadStream) {
    super();
    this.#terminal = terminal;
    terminal.setEncoding('utf8').on('data', (keys: string) => this.#receive(keys));
    for (const event of ['end', 'error']) {
      terminal.on(event, () => {
        this.#hasEnded = true;
        this.#pass();
      });
    }
  }

  /** For readline, which also leaves raw mode on Ctrl-Z. */
  setRawMode(raw: boolean): void {
    if (!this.#hasEnded) this.#terminal.setRawMode(raw);
  }

  open(): void {
    this.#onInterrupt = undefined;
    this.#pass();
  }

  /** Until the next `open`, keys wait. Ctrl-C drops those that do, and calls `onInterrupt`. */
  hold(onInterrupt: () => void): void {
    this.#onInterrupt = onInterrupt;
  }

  release(): void {
    this.#terminal.pause();
  }

  #receive(keys: string): void {
    if (this.#onInterrupt && keys.includes(CTRL_C)) {
      this.#typed = keys.slice(keys.lastIndexOf(CTRL_C) + 1);
      this.#onInterrupt();
      return;
    }
    this.#typed += keys;
    this.#pass();
  }

  #pass(): void {
    if (this.#onInterrupt || this.writableEnded) return;
    if (this.#typed === '') {
      if (this.#hasEnded) this.end();
      return;
    }
    const [line] = FIRST_LINE.exec(this.#typed) ?? [''];
    this.#typed = this.#typed.slice(line.length);
    this.write(line);
    setImmediate(() => this.#pass());
  }
}
