import { createInterface, type Interface } from 'node:readline/promises';
import type { Completion } from './completion.js';
import { type ShellHistory, withLineBreaks } from './history.js';
import { Keyboard } from './keyboard.js';

export const INTERRUPTED = Symbol('Ctrl-C');
export const ENDED = Symbol('Ctrl-D');
export type ShellInput = string | typeof INTERRUPTED | typeof ENDED;

/** Reads lines from the terminal, with editing, history and completion. */
export class LineEditor {
  readonly #keyboard = new Keyboard(process.stdin);
  readonly #readline: Interface;
  /** Prompts stay on the terminal when results are sent elsewhere. */
  readonly #screen = process.stdout.isTTY ? process.stdout : process.stderr;
  readonly #history: ShellHistory;
  /** Readline's own history. It adds single lines to it, so it is refilled with whole statements before each read. */
  readonly #recallable: string[] = [];
  readonly #onInterrupt: () => void;
  #deliver: ((input: ShellInput) => void) | undefined;
  #isClosed = false;

  /** `onInterrupt` hears of Ctrl-C between two reads. */
  constructor(history: ShellHistory, complete: (line: string) => Promise<Completion>, onInterrupt: () => void) {
    this.#history = history;
    this.#onInterrupt = onInterrupt;
    this.#readline = createInterface({
      input: this.#keyboard,
      output: this.#screen,
      terminal: true,
      history: this.#recallable,
      completer: async (line) => {
        const { candidates, typed } = await complete(withLineBreaks(line));
        return [candidates, typed];
      },
    });
    this.#readline
      .on('line', (line) => this.#give(withLineBreaks(line)))
      .on('SIGINT', () => this.#abandonLine())
      .on('SIGCONT', () => this.#readline.prompt(true))
      .on('close', () => {
        this.#isClosed = true;
        if (this.#deliver) this.#screen.write('\n');
        this.#give(ENDED);
      });
  }

  async read(prompt: string): Promise<ShellInput> {
    if (this.#isClosed) return ENDED;
    return new Promise((resolve) => {
      this.#deliver = resolve;
      this.#recallable.splice(0, this.#recallable.length, ...this.#history.entries);
      this.#readline.setPrompt(prompt);
      this.#readline.prompt();
      this.#keyboard.open();
    });
  }

  close(): void {
    this.#readline.close();
    this.#keyboard.release();
  }

  #give(input: ShellInput): void {
    this.#keyboard.hold(this.#onInterrupt);
    this.#deliver?.(input);
    this.#deliver = undefined;
  }

  /** Ends the line as Enter would, which is the only way to reset readline, but gives it to nobody. */
  #abandonLine(): void {
    const deliver = this.#deliver;
    this.#deliver = undefined;
    this.#readline.write(null, { ctrl: true, name: 'e' });
    this.#screen.write('^C');
    this.#readline.write('\n');
    deliver?.(INTERRUPTED);
  }
}
