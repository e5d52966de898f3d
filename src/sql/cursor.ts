import { EspalierError } from '../base/errors.js';
import { shorten, withCommas } from '../base/wording.js';
import { CLOSERS, type Fragment, isName, placeOf, textOf } from './fragment.js';
import { isWord, type Token, tokenize, unquote, wordOf } from './tokens.js';

/** Steps through the tokens of a text, for our small parsers. Tokens are read only as far as they are asked for. */
export class Cursor {
  private readonly unread: Iterator<Token>;
  private readonly ahead: Token[] = [];

  constructor(
    readonly text: string,
    tokens: Iterable<Token> = tokenize(text),
  ) {
    this.unread = tokens[Symbol.iterator]();
  }

  peek(offset = 0): Token | undefined {
    while (this.ahead.length <= offset) {
      const next = this.unread.next();
      if (next.done) return undefined;
      this.ahead.push(next.value);
    }
    return this.ahead[offset];
  }

  take(): Token | undefined {
    return this.peek() && this.ahead.shift();
  }

  skip(count: number): void {
    if (this.peek(count - 1)) this.ahead.splice(0, count);
  }

  /** Whether these keywords (in upper case) or symbols come next. */
  sees(...expected: string[]): boolean {
    return expected.every((text, offset) => this.peek(offset)?.text === text || isWord(this.peek(offset), text));
  }

  /** Takes these keywords or symbols if they come next. */
  accept(...expected: string[]): boolean {
    if (!this.sees(...expected)) return false;
    this.ahead.splice(0, expected.length);
    return true;
  }

  expect(...expected: string[]): void {
    if (!this.accept(...expected)) throw this.unexpected(expected.join(' '));
  }

  expectEnd(): void {
    if (this.peek()) throw this.unexpected('nothing more');
  }

  /** Takes tokens up to the end, a semicolon, or one of `stops` that is outside all brackets and CASEs. */
  takeUntil(...stops: string[]): Token[] {
    const tokens: Token[] = [];
    const closers: string[] = [];
    for (let token = this.peek(); token && token.text !== ';'; token = this.peek()) {
      if (token.kind === 'unclosed') throw this.unexpected('a closing quote');
      const word = isName(token, tokens.at(-1)) ? '' : wordOf(token);
      if (closers.length === 0 && stops.includes(word)) break;
      if (word === closers.at(-1)) closers.pop();
      else if (word === ')' || word === ']') break;
      else if (CLOSERS.has(word)) closers.push(CLOSERS.get(word) as string);
      tokens.push(token);
      this.take();
    }
    if (closers.length > 0) throw this.unexpected(closers.at(-1) as string);
    return tokens;
  }

  /** Like `takeUntil`, where `wanted` must not be missing. */
  fragment(wanted: string, ...stops: string[]): Fragment {
    const tokens = this.takeUntil(...stops);
    if (tokens.length === 0) throw this.unexpected(wanted);
    return { source: this.text, tokens };
  }

  /** The text that these tokens span. */
  textOf(tokens: readonly Token[]): string {
    return textOf({ source: this.text, tokens });
  }

  /** Takes a name, plain or in double quotes. */
  identifier(wanted: string): string {
    const token = this.peek();
    if (token?.kind !== 'word' && token?.kind !== 'quoted') throw this.unexpected(wanted);
    this.take();
    return token.kind === 'quoted' ? unquote(token.text) : token.text;
  }

  integer(least: number, most: number): number {
    const value = /^\d+$/.test(this.peek()?.text ?? '') ? Number(this.peek()?.text) : Number.NaN;
    if (!(value >= least && value <= most)) throw this.unexpected(`an integer from ${least} to ${withCommas(most)}`);
    this.take();
    return value;
  }

  /** Reads one or more items with commas between them. */
  list<Item>(read: (cursor: Cursor) => Item): Item[] {
    const items = [read(this)];
    while (this.accept(',')) items.push(read(this));
    return items;
  }

  unexpected(wanted: string): EspalierError {
    const token = this.peek();
    const found = token ? shorten(token.text) : 'the end';
    return new EspalierError('SYNTAX_ERROR', `Expected ${wanted} at ${placeOf(this.text, token)}, but found ${found}.`);
  }
}
