import { enforceLimit, LIMITS } from '../../base/limits.js';

/** An escape, a quote, a bracket, or a number that may have more digits than a double keeps. */
const TOKEN = /\\.|["[\]{}]|-?\d[\d.]{15,}(?:[eE][-+]?\d+)?|-?\d[\d.]*[eE]-\d{3,}/gs;
const MAY_GO_ON = /[-+.\deE\\]/;

/** Looks through JSON text before DuckDB does, whose reader overflows the stack on deep nesting and rounds numbers. */
export class JsonScanner {
  /** Whether a record has a number that a double would not give back. */
  foundLongNumber = false;
  private depth = 0;
  private recordDepth: number | undefined;
  private inString = false;

  constructor(private readonly options: { readonly quoteLongNumbers: boolean }) {}

  async *scan(pieces: AsyncIterable<string>): AsyncGenerator<string> {
    let unfinished = '';
    for await (const piece of pieces) {
      // A token must not be cut in two.
      let end = piece.length;
      while (end > 0 && MAY_GO_ON.test(piece[end - 1])) end--;
      if (end > 0) yield this.read(unfinished + piece.slice(0, end));
      unfinished = (end > 0 ? '' : unfinished) + piece.slice(end);
    }
    yield this.read(unfinished);
  }

  private read(text: string): string {
    return text.replace(TOKEN, (token) => {
      if (token === '"') this.inString = !this.inString;
      else if (this.inString) return token;
      else if (token === '[' || token === '{') this.open(token);
      else if (token === ']' || token === '}') this.depth--;
      else if (this.depth === this.recordDepth && isLong(token)) {
        this.foundLongNumber = true;
        if (this.options.quoteLongNumbers) return `"${token}"`;
      }
      return token;
    });
  }

  private open(bracket: string): void {
    this.recordDepth ??= bracket === '[' ? 2 : 1;
    enforceLimit(++this.depth, LIMITS.nesting, 'levels of nesting in the JSON', 'Flatten its records.');
  }
}

const digitsOf = (number: string): string => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
const isLong = (number: string): boolean => digitsOf(number) !== digitsOf(String(Number(number)));
