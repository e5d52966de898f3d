import type { Progress } from '../index.js';
import { printable } from './printable.js';

/** Calls shorter than this show nothing, so a script of quick calls does not flicker. */
const DELAY_MS = 500;
const REDRAW_MS = 100;
const ERASE_LINE = '\r\u001b[K';

/** One line on a terminal, redrawn in place while a call runs. */
export class ProgressLine {
  readonly #terminal: NodeJS.WriteStream;
  readonly #started = performance.now();
  readonly #timer = setInterval(() => this.#draw(), REDRAW_MS);
  #nextDraw = this.#started + DELAY_MS;
  #latest: Progress | undefined;
  #visible = false;

  constructor(terminal: NodeJS.WriteStream) {
    this.#terminal = terminal;
  }

  update(progress: Progress): void {
    this.#latest = progress;
    // The timer cannot fire while a call computes on this thread.
    this.#draw();
  }

  erase(): void {
    if (this.#visible) this.#terminal.write(ERASE_LINE);
    this.#visible = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.erase();
  }

  #draw(): void {
    const now = performance.now();
    if (!this.#latest || now < this.#nextDraw) return;
    this.#nextDraw = now + REDRAW_MS;
    const { routine, phase, fraction } = this.#latest;
    const percent = fraction === undefined ? '' : ` ${Math.floor(fraction * 100)}%`;
    const text = printable(`${routine}: ${phase}${percent} (${((now - this.#started) / 1000).toFixed(1)} s)`);
    // A line that wraps could not be erased.
    this.#terminal.write(ERASE_LINE + text.slice(0, (this.#terminal.columns || 80) - 1));
    this.#visible = true;
  }
}
