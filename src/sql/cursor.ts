import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import { isWord, type Token, tokenize, unquote } from './tokens.js';

/** A run of tokens, such as an expression, with the text that their positions refer to. */
export interface Fragment {
  readonly source: string;
  readonly tokens: readonly Token[];
}

/** Steps through the tokens of a text, for our small parsers. Tokens are read only as far as they are asked for. */
export class Cursor {
  private readonly unread: Iterator<Token>;
  private readonly ahead: Token[] = [];

  constructor(readonly text: string) {
    this.unread = tokenize(text);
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

  /** Takes tokens up to one of `stops` that is outside all brackets, or to the end. */
  takeUntil(...stops: string[]): Token[] {
    const tokens: Token[] = [];
    let depth = 0;
    for (let token = this.peek(); token; token = this.peek()) {
      if (token.kind === 'unclosed') throw this.unexpected('a closing quote');
      if (depth === 0 && stops.some((stop) => this.sees(stop))) break;
      if (token.text === '(' || token.text === '[') depth++;
      if (token.text === ')' || token.text === ']') depth--;
      tokens.push(token);
      this.take();
    }
    return tokens;
  }

  /** Like `takeUntil`, where `wanted` must not be missing. */
  fragment(wanted: string, ...stops: string[]): Fragment {
    const tokens = this.takeUntil(...stops);
    if (tokens.length === 0) throw this.unexpected(wanted);
    return { source: this.text, tokens };
  }

  /** Takes a name, plain or in double quotes. */
  identifier(wanted: string): string {
    const token = this.peek();
    if (token?.kind !== 'word' && token?.kind !== 'quoted') throw this.unexpected(wanted);
    this.take();
    return token.kind === 'quoted' ? unquote(token.text) : token.text;
  }

  /** The text that these tokens span. */
  textOf(tokens: readonly Token[]): string {
    return this.text.slice(tokens[0].start, tokens[tokens.length - 1].end);
  }

  unexpected(wanted: string): EspalierError {
    const token = this.peek();
    const lines = this.text.slice(0, token?.start).split('\n');
    const place = `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
    const found = token ? shorten(token.text) : 'the end';
    return new EspalierError('SYNTAX_ERROR', `Expected ${wanted} at ${place}, but found ${found}.`);
  }
}
