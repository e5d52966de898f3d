// The words of a CLPPlus command. They are not SQL's tokens: `$9,999.99` is one word.
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { unquote } from '../../sql/tokens.js';

const WORD = /'(?:[^']|'')*'|"(?:[^"]|"")*"|=|[^\s'"=]+|\S/g;

export class CommandWords {
  readonly #words: string[];

  constructor(command: string) {
    this.#words = command.match(WORD) ?? [];
  }

  get left(): number {
    return this.#words.length;
  }

  /** Takes the next word if it is one of these, and gives it in upper case. */
  accept<Keyword extends string>(...keywords: Keyword[]): Keyword | undefined {
    const found = keywords.find((keyword) => keyword === this.#words[0]?.toUpperCase());
    if (found) this.#words.shift();
    return found;
  }

  expect<Keyword extends string>(wanted: string, ...keywords: Keyword[]): Keyword {
    return this.accept(...keywords) ?? this.fail(wanted);
  }

  /** Takes a word, or a text without its quotes. */
  text(wanted: string, pattern = /^/): string {
    const [word] = this.#words;
    if (word === undefined) this.fail(wanted);
    if (word === "'" || word === '"') throw new EspalierError('SYNTAX_ERROR', `The quote in ${wanted} is not closed.`);
    const text = /^['"]/.test(word) ? unquote(word) : word;
    if (!pattern.test(text)) this.fail(wanted);
    this.#words.shift();
    return text;
  }

  expectEnd(): void {
    if (this.left > 0) this.fail('nothing more');
  }

  fail(wanted: string): never {
    const found = this.left > 0 ? shorten(this.#words[0]) : 'the end of the line';
    throw new EspalierError('SYNTAX_ERROR', `Expected ${wanted}, but found ${found}.`);
  }
}

/** A text as a command would have to give it. */
export const asWord = (text: string): string => (/^[^\s'"=;]+$/.test(text) ? text : `'${text.replaceAll("'", "''")}'`);

/** Names of columns and variables match in any case, since engines fold them differently. */
export const keyOf = (name: string): string => name.toUpperCase();
